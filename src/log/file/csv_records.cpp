// Sorts a chunk's rows into data, bad rows and furniture.
// remarked.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/furniture.hpp"
#include "log/file/records.hpp"
#include "log/file/spelling.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

using rules::Type;

/// Bytes that a cell can't start or end with and still be ready for use.
constexpr std::array<bool, 256> kWrapsCell = [] {
  std::array<bool, 256> wraps{};
  for (const int byte : {0x20, 0x09, 0x22, 0xC2, 0xA0}) wraps[byte] = true;
  return wraps;
}();

bool wraps_cell(char byte) {
  return kWrapsCell[static_cast<unsigned char>(byte)];
}

class CsvRecords : public Records {
 public:
  CsvRecords(const Chunk& chunk, const Layout& layout)
      : layout_(layout), grid_(chunk.text, layout.delimiter) {
    const std::vector<Row>& rows = grid_.rows();
    line_count = grid_.line_count();
    for (auto* list : {&lines, &places, &firsts_}) list->reserve(rows.size());
    const std::vector<Remark> tail =
        chunk.is_last ? sort_tail(grid_, layout, chunk.is_first) : std::vector<Remark>();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows.size() - i <= tail.size()) {
        remarks.add(tail[rows.size() - i - 1], rows[i].line);
      } else if (is_ordinary(rows[i])) {
        keep(rows[i]);
      } else {
        sort_row(rows[i], i + 1 < rows.size() ? rows[i + 1].line : line_count);
      }
    }
  }

  void get_cells(std::size_t column, const std::vector<std::string>& missing, bool /*as_text*/,
                 Cells& cells) override {
    std::array<bool, 256> needs_look = kWrapsCell;
    for (const std::string& word : missing) needs_look[static_cast<unsigned char>(word[0])] = true;
    const auto tidy = [&](std::string_view cell) {
      return cell.empty() || std::ranges::find(missing, cell) != missing.end() ? std::string_view() : cell;
    };
    cells.resize(firsts_.size());
    grid_.for_each_raw(firsts_, column, [&, out = cells.data()](std::size_t row, std::string_view cell) {
      if (cell.empty()) {
        out[row] = {};
      } else if (needs_look[static_cast<unsigned char>(cell[0])] || wraps_cell(cell.back())) [[unlikely]] {
        out[row] = tidy(grid_.clean(cell, was_padded));
      } else {
        out[row] = cell;
      }
    });
    for (const auto& [row, whole] : realigned_) cells[row] = tidy(whole[column]);
  }

 private:
  using Row = CsvGrid::Row;

  void keep(const Row& row) {
    add_row(row.line);
    firsts_.push_back(row.first);
  }

  void leave_gap(const Row& row) {
    remarks.add(Remark::Filler, row.line);
    line_after_gap_ = row.line + 1;
  }

  /// A quick test that nearly every row passes.
  bool is_ordinary(const Row& row) const {
    const std::string_view text = grid_.raw(row);
    if (row.width != layout_.width || row.width != layout_.columns.size() ||
        row.quoting != CsvGrid::Quoting::Sound || text.size() - 1 >= kMaxCellBytes || repeats_header(text)) {
      return false;
    }
    const char* start = text.data() + (text[0] == '"' ? 1 : 0);
    return *start != layout_.delimiter && !wraps_cell(*start) && !may_start_label(load<std::uint32_t>(start));
  }

  bool repeats_header(std::string_view text) const {
    take(text, kByteOrderMark);
    return text.size() == layout_.header.size() && !text.empty() && text[0] == layout_.header[0] &&
           text == layout_.header;
  }

  void sort_row(const Row& row, std::size_t next_line) {
    if (grid_.raw(row).empty()) return leave_gap(row);
    if (row.quoting != CsvGrid::Quoting::Sound) return refuse_quoting(row, next_line);
    if (row.width > kMaxColumns)
      throw FatalFault{row.line, fmt::format("over the limit of {} columns", with_commas(kMaxColumns))};
    Cells cells = grid_.cells(row);
    if (std::ranges::any_of(cells, [](std::string_view cell) { return cell.size() > kMaxCellBytes; })) {
      throw FatalFault{row.line, fmt::format("a cell is over the limit of {} MiB", kMaxCellBytes >> 20)};
    }
    if (filled_count(cells) == 0) return leave_gap(row);
    if (repeats_header(grid_.raw(row))) return remarks.add(Remark::RepeatedHeader, row.line);
    if (is_plain_total(cells, layout_, row.line == line_after_gap_))
      return remarks.add(Remark::Total, row.line);
    if (row.width == layout_.width && (row.width == layout_.columns.size() || cells.back().empty()))
      return keep(row);
    if (row.width + 1 == layout_.width && layout_.width == layout_.columns.size() && realign(cells)) {
      // Its own marks are too few; any row's will do until its cells are put in their place.
      const auto model = std::ranges::find(grid_.rows(), layout_.width, &Row::width);
      if (model != grid_.rows().end()) {
        realigned_.emplace_back(firsts_.size(), std::move(cells));
        remarks.add(Remark::ShortRow, row.line);
        return keep({model->first, model->width, row.line});
      }
    }
    add_bad_row(row.line, fmt::format("the row has {} where the table has {}", count_of(row.width, "cell"),
                                      row.width == layout_.width ? layout_.columns.size() : layout_.width));
  }

  void refuse_quoting(const Row& row, std::size_t next_line) {
    const std::string cause = row.quoting == CsvGrid::Quoting::Unclosed
                                  ? "a quote is never closed"
                                  : "a quote is not closed, or one inside a cell is not doubled";
    // Skipping it would take an unknown number of rows with it.
    if (next_line > row.line + 1) throw FatalFault{row.line, cause};
    add_bad_row(row.line, cause);
  }

  /// Finds the place of a cell that was left out before the row's end. Wherever the columns' types allow it
  /// to be, the fields that the rules name must come out the same. Other cells in doubt become missing.
  bool realign(Cells& cells) const {
    const auto fits = [&](std::size_t cell, std::size_t column) {
      const Type kind = kind_of(cells[cell]);
      return layout_.columns[column].kind == Type::Text || kind == Type::Null ||
             kind == layout_.columns[column].kind;
    };
    std::size_t latest = 0;
    while (latest < cells.size() && fits(latest, latest)) ++latest;
    std::size_t earliest = cells.size();
    while (earliest > 0 && fits(earliest - 1, earliest)) --earliest;
    if (latest == cells.size() || earliest > latest) return false;
    // A number or a date that can fill its own column does, rather than pass for the text beside it.
    const auto fills = [&](std::size_t cell, std::size_t column) {
      return layout_.columns[column].kind != Type::Text &&
             kind_of(cells[cell]) == layout_.columns[column].kind;
    };
    while (latest > earliest && fills(latest - 1, latest)) --latest;
    while (latest > earliest && fills(earliest, earliest)) ++earliest;
    for (std::size_t column = earliest; column <= latest; ++column) {
      if (layout_.columns[column].is_named || layout_.columns[column].kind != Type::Text) return false;
    }
    cells.emplace(cells.begin() + latest);
    std::fill(cells.begin() + earliest, cells.begin() + latest, std::string_view());
    return true;
  }

  const Layout& layout_;
  CsvGrid grid_;
  std::size_t line_after_gap_ = SIZE_MAX;
  /// Row::first of each row that was kept.
  std::vector<std::uint32_t> firsts_;
  std::vector<std::pair<std::size_t, Cells>> realigned_;
};

}  // namespace

std::unique_ptr<Records> csv_records(const Chunk& chunk, const Layout& layout) {
  return std::make_unique<CsvRecords>(chunk, layout);
}

}  // namespace satbo::log
