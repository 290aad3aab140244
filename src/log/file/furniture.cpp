#include "log/file/furniture.hpp"

#include <algorithm>

#include "log/file/clues.hpp"
#include "log/file/spelling.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

/// The columns that nearly every row fills, and this one doesn't.
std::size_t holes_in(const Cells& cells, const Layout& layout) {
  std::size_t holes = 0;
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    holes += layout.columns[i].usually_filled && (i >= cells.size() || cells[i].empty()) ? 1 : 0;
  }
  return holes;
}

/// One cell, where a row of data has at least three.
bool is_lone_cell(const Cells& cells, const Layout& layout) {
  return filled_count(cells) == 1 && holes_in({}, layout) > 2;
}

bool has_only_figures(const Cells& cells) {
  return std::ranges::all_of(
      cells, [](std::string_view cell) { return cell.empty() || kind_of(cell) == rules::Type::Number; });
}

/// As psql, SQL Server, scripts and Markdown end a table.
bool is_closing_line(const Cells& cells) {
  if (cells.size() != 1) return false;
  return cells[0] == "```" || cells[0].starts_with("# ") ||
         (cells[0].starts_with('(') && cells[0].find(" row") != std::string_view::npos);
}

bool is_note(const Cells& cells, const Layout& layout) {
  // A row that was cut off after its first cell looks the same, unless that cell is a sentence.
  if (cells[0].empty()) return is_lone_cell(cells, layout);
  const bool is_sentence =
      cells[0].find(' ') != std::string_view::npos && kind_of(cells[0]) == rules::Type::Text;
  return is_sentence && (is_lone_cell(cells, layout) || (cells.size() == 1 && layout.width > 1));
}

/// 0 for what is no number, or is too long to be added safely.
rules::Number figure_in(std::string_view cell, char mark) {
  const std::optional<Spelt> number = read_number(cell, mark);
  const bool usable = number && number->scale <= 9 && rules::Number(number->units).abs() < INT64_MAX;
  return usable ? rules::Number::decimal(number->units, number->scale) : rules::Number();
}

/// Whether some figure of the row at `index` is the sum of those above it, and not just zero.
bool adds_up(CsvGrid& grid, const Cells& cells, std::size_t index) {
  bool padded = false;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    for (const char mark : {'.', ','}) {
      rules::Number rest = figure_in(cells[column], mark);
      if (rest == 0) continue;
      for (std::size_t i = 0; i < index; ++i) {
        const CsvGrid::Row& row = grid.rows()[i];
        if (column < row.width)
          rest = rest - figure_in(grid.clean(grid.raw(row.first, column), padded), mark);
      }
      if (rest == 0) return true;
    }
  }
  return false;
}

/// For a last row that might be data. Where the table is too long to add up, a bare label is believed.
bool is_final_total(CsvGrid& grid, const Cells& cells, std::size_t index, const Layout& layout,
                    bool can_add_up) {
  if (is_plain_total(cells, layout, false)) return true;
  if (const std::optional<std::size_t> label = total_label(cells)) {
    if (can_add_up) return adds_up(grid, cells, index);
    return filled_count(cells) > 1 && cells[*label].find(' ') == std::string_view::npos;
  }
  return can_add_up && index > 1 && cells[0].empty() && holes_in(cells, layout) > 0 &&
         has_only_figures(cells) && adds_up(grid, cells, index);
}

}  // namespace

std::size_t filled_count(const Cells& cells) {
  return cells.size() - std::ranges::count(cells, std::string_view());
}

bool is_plain_total(const Cells& cells, const Layout& layout, bool follows_gap) {
  const std::optional<std::size_t> label = total_label(cells);
  if (!label)
    return follows_gap && cells[0].empty() && is_lone_cell(cells, layout) && has_only_figures(cells);
  return *label < layout.columns.size() &&
         (layout.columns[*label].kind != rules::Type::Text || holes_in(cells, layout) > 0);
}

std::vector<Remark> sort_tail(CsvGrid& grid, const Layout& layout, bool sees_whole_table) {
  constexpr std::size_t kMostRemarks = 10;
  std::vector<Remark> tail;
  // A note counts only if a gap or a total parts it from the table; until one does, it may be a broken row.
  std::size_t certain = 0;
  for (std::size_t i = grid.rows().size(), remarked = 0; i-- > 0 && remarked < kMostRemarks;) {
    const CsvGrid::Row& row = grid.rows()[i];
    if (row.quoting != CsvGrid::Quoting::Sound || row.width > kMaxColumns) break;
    const Cells cells = grid.cells(row);
    bool is_certain = true;
    if (filled_count(cells) == 0) {
      tail.push_back(Remark::Filler);
    } else if (is_closing_line(cells)) {
      is_certain = certain == tail.size();
      tail.push_back(Remark::Footer);
    } else if (is_final_total(grid, cells, i, layout, sees_whole_table)) {
      tail.push_back(Remark::Total);
    } else if (is_note(cells, layout)) {
      is_certain = false;
      tail.push_back(has_only_figures(cells) ? Remark::Total : Remark::Footer);
    } else {
      break;
    }
    remarked += tail.back() == Remark::Filler ? 0 : 1;
    if (is_certain) certain = tail.size();
  }
  tail.resize(certain);
  return tail;
}

}  // namespace satbo::log
