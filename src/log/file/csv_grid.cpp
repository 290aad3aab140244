// Vector instructions list where the delimiters, quotes and line ends are. In a row without quotes those
// marks are the cells' bounds as they stand; in any other, the marks between quotes are squeezed out.
#include "log/file/csv_grid.hpp"

#include "log/file/chunker.hpp"

namespace satbo::log {
namespace {

/// Kept from chunk to chunk: clearing megabytes each time would cost as much as filling them.
thread_local Marks spare_marks;

}  // namespace

std::string_view unpadded(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (cell.starts_with(' ') || cell.starts_with('\t') || cell.starts_with(kNoBreakSpace)) {
    cell.remove_prefix(cell[0] == kNoBreakSpace[0] ? 2 : 1);
  }
  while (cell.ends_with(' ') || cell.ends_with('\t') || cell.ends_with(kNoBreakSpace)) {
    cell.remove_suffix(cell.back() == kNoBreakSpace[1] ? 2 : 1);
  }
  return cell;
}

CsvGrid::CsvGrid(std::string_view text, char delimiter, bool is_sheet)
    : text_(text), delimiter_(delimiter), marks_(std::move(spare_marks)) {
  find_marks(text, delimiter, marks_);
  rows_.reserve(marks_.stop_count);
  std::size_t first = 0;
  for (std::size_t stop = 0; stop < marks_.stop_count; ++stop) {
    std::size_t mark = marks_.stops[stop];
    if (mark <= first) continue;
    Row& row = rows_.emplace_back();
    row.first = static_cast<std::uint32_t>(first);
    row.width = static_cast<std::uint32_t>(mark - first);
    row.line = line_;
    if (text[marks_.ends[mark] - 1] == '"') {
      mark = split_quoted_row(row);
      if (is_sheet) line_ = row.line;
    }
    first = end_line(mark);
  }
}

CsvGrid::~CsvGrid() {
  spare_marks = std::move(marks_);
}

std::size_t CsvGrid::end_line(std::size_t mark) {
  const std::size_t end = marks_.ends[mark];
  ++line_;
  return text_[end - 1] == '\r' && end < text_.size() && text_[end] == '\n' ? mark + 1 : mark;
}

std::size_t CsvGrid::split_quoted_row(Row& row) {
  for (std::size_t mark = row.first + row.width--;; ++mark) {
    const std::uint32_t end = marks_.ends[mark];
    if (text_[end - 1] != '"') {
      marks_.ends[row.first + ++row.width] = end;
      if (text_[end - 1] != delimiter_) return mark;
    } else if (opens_quotes(text_, end - 1, delimiter_)) {
      mark = skip_quoted_cell(mark, row);
    }
  }
}

std::size_t CsvGrid::skip_quoted_cell(std::size_t mark, Row& row) {
  const std::uint32_t first_line = line_;
  for (++mark; mark + 1 < marks_.end_count; ++mark) {
    const std::size_t end = marks_.ends[mark];
    if (text_[end - 1] != '"') {
      if (text_[end - 1] == '\r' || (text_[end - 1] == '\n' && text_[end - 2] != '\r')) ++line_;
    } else if (text_[end] == '"') {
      ++mark;
    } else {
      // `"Best" Shop` is harmless. A second quote, or a line end, suggests that a closing quote was lost.
      const std::string_view after = between(mark, mark + 1);
      const bool quote_follows = text_[marks_.ends[mark + 1] - 1] == '"';
      if (quote_follows || (line_ != first_line && !unpadded(after).empty()))
        row.quoting = Quoting::TextAfterClose;
      return mark;
    }
  }
  row.quoting = Quoting::Unclosed;
  return marks_.end_count - 2;
}

std::string_view CsvGrid::clean(std::string_view cell, Tidying& tidying) {
  cell = unquoted(cell, tidying.trimmed);
  if (cell.size() < 2) return cell;
  const bool is_formula = cell[0] == '=' && cell[1] == '"' && cell.find('"', 2) == cell.size() - 1;
  const bool is_prefixed =
      (cell[0] == '\'' || cell[0] == '`') && cell.find_first_not_of("0123456789+-.,/: ", 1) == cell.npos;
  if (!is_formula && !is_prefixed) return cell;
  tidying.unwrapped = true;
  return unpadded(is_formula ? cell.substr(2, cell.size() - 3) : cell.substr(1));
}

std::string_view CsvGrid::unquoted(std::string_view cell, bool& padded) {
  std::size_t size = cell.size();
  cell = unpadded(cell);
  if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') {
    cell = unpadded(cell.substr(1, cell.size() - 2));
    size -= 2;
    padded = padded || (cell.size() != size && !cell.empty());
    if (cell.find('"') == std::string_view::npos) return cell;
    std::string& text = unescaped_.emplace_back();
    text.reserve(cell.size() + Chunk::kPadding);
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) text += cell[i];
    return text;
  }
  padded = padded || (cell.size() != size && !cell.empty());
  return cell;
}

std::vector<std::string_view> CsvGrid::cells(const Row& row) {
  std::vector<std::string_view> result(row.width);
  Tidying tidying;
  for (std::size_t column = 0; column < row.width; ++column)
    result[column] = clean(raw(row.first, column), tidying);
  return result;
}

}  // namespace satbo::log
