// Sorts a chunk's rows into data, bad rows, and titles, totals and the like.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/non_data_rows.hpp"
#include "log/file/records.hpp"
#include "log/file/short_rows.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

/// Bytes that a cell can't start or end with and still be ready for use.
constexpr std::array<bool, 256> kWrapsCell = [] {
  std::array<bool, 256> wraps{};
  for (const int byte : {0x20, 0x09, 0x22, 0x27, 0x60, 0xC2, 0xA0}) wraps[byte] = true;
  return wraps;
}();

bool wraps_cell(char byte) {
  return kWrapsCell[static_cast<unsigned char>(byte)];
}

class CsvRecords : public Records {
 public:
  CsvRecords(const Chunk& chunk, const Layout& layout)
      : layout_(layout),
        chunk_(chunk),
        grid_(chunk.text, layout.delimiter, layout.is_sheet),
        non_data_(grid_, layout, chunk) {
    const std::vector<Row>& rows = grid_.rows();
    line_count = grid_.line_count();
    for (auto* list : {&lines, &places, &firsts_}) list->reserve(rows.size());
    // Labels are looked for in every column of a short file, and of a long one's ends.
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
      if (chunk.is_first || chunk.is_last || layout.label_columns.contains(i)) label_columns_.push_back(i);
    }
    // Titles and totals gather at a table's ends and beside each other, so those rows get a close look too.
    bool follows_odd = chunk.is_first;
    bool is_odd = !rows.empty() && !is_ordinary(rows[0]);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const bool precedes_odd = i + 1 < rows.size() ? !is_ordinary(rows[i + 1]) : chunk.is_last;
      if (follows_odd || is_odd || precedes_odd) [[unlikely]] {
        sort_row(i);
      } else {
        keep(rows[i]);
      }
      follows_odd = std::exchange(is_odd, precedes_odd);
    }
  }

  void get_own_cells(const CellRequest& request, Cells& cells) override {
    const std::size_t column = request.column;
    const std::vector<std::string>& missing = request.missing;
    std::array<bool, 256> needs_look = kWrapsCell;
    for (const std::string& word : missing) needs_look[static_cast<unsigned char>(word[0])] = true;
    needs_look['N'] = true;
    const auto tidy = [&](std::string_view cell) {
      column_had_na = column_had_na || cell == "NA";
      return cell.empty() || std::ranges::find(missing, cell) != missing.end() ? std::string_view() : cell;
    };
    cells.resize(lines.size());
    grid_.for_each_raw(firsts_, column, [&, out = cells.data()](std::size_t row, std::string_view cell) {
      if (cell.empty()) {
        out[row] = {};
      } else if (needs_look[static_cast<unsigned char>(cell[0])] || wraps_cell(cell.back())) [[unlikely]] {
        out[row] = tidy(grid_.clean(cell, tidying));
      } else {
        out[row] = cell;
      }
    });
    // The whole rows' cells move back to let the mended rows' in.
    auto whole_end = cells.begin() + firsts_.size();
    auto end = cells.end();
    for (auto mended = mended_.rbegin(); mended != mended_.rend(); ++mended) {
      const auto place = cells.begin() + mended->first;
      const auto moved = end - place - 1;
      std::copy_backward(whole_end - moved, whole_end, end);
      *place = tidy(mended->second[column]);
      whole_end -= moved;
      end = place;
    }
    if (layout_.is_sheet) take_out_uncomputed(layout_.columns[column], cells);
  }

 private:
  using Row = CsvGrid::Row;

  void take_out_uncomputed(const Layout::Column& column, Cells& cells) {
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (cells[row] != kUncomputedCell) continue;
      cells[row] = {};
      if (!column.is_named) {
        remarks.add(Remark::Uncomputed, lines[row]);
        continue;
      }
      faults.add(lines[row], [&] {
        return fmt::format("'{}' holds a formula with no stored value (recalculate the workbook and save it)",
                           printable(column.name));
      });
    }
  }

  void keep(const Row& row) {
    add_row(row.line);
    firsts_.push_back(row.first);
  }

  void keep_mended(const Row& row, Cells cells) {
    mended_.emplace_back(lines.size(), std::move(cells));
    add_row(row.line);
  }

  /// A quick test that nearly every row passes.
  [[gnu::always_inline]] bool is_ordinary(const Row& row) const {
    const std::string_view text = grid_.raw(row);
    if (row.width != layout_.width || row.quoting != CsvGrid::Quoting::Sound ||
        text.size() - 1 >= kMaxCellBytes || (row.width != layout_.columns.size() && !ends_blank(row))) {
      return false;
    }
    const char lead = first_byte(row, layout_.figure_column.value_or(layout_.margin));
    if (layout_.figure_column ? !starts_figure(lead)
                              : lead == layout_.delimiter || wraps_cell(lead) ||
                                    (!layout_.header.empty() && text.ends_with(layout_.header))) {
      return false;
    }
    for (const std::size_t column : label_columns_) {
      const std::string_view cell = grid_.raw(row.first, column);
      if (cell.empty() ? layout_.columns[column].usually_filled : hints_.may_be_label(cell) && label_of(cell))
        return false;
    }
    return true;
  }

  char first_byte(const Row& row, std::size_t column) const {
    const char* start = grid_.raw(row.first, column).data();
    return start[*start == '"' ? 1 : 0];
  }

  /// Whether the cells past the last column are empty.
  bool ends_blank(const Row& row) const {
    for (std::size_t column = layout_.columns.size(); column < row.width; ++column) {
      const std::string_view cell = unpadded(grid_.raw(row.first, column));
      if (!cell.empty() && cell != "\"\"") return false;
    }
    return true;
  }

  void sort_row(std::size_t index) {
    const std::vector<Row>& rows = grid_.rows();
    const Row& row = rows[index];
    const bool is_last = index + 1 == rows.size();
    if (row.quoting != CsvGrid::Quoting::Sound)
      return refuse_quoting(row, is_last ? line_count : rows[index + 1].line);
    if (row.width > kMaxColumns)
      throw FatalFault{row.line, fmt::format("over the limit of {} columns", with_commas(kMaxColumns))};
    Cells cells = grid_.cells(row);
    if (std::ranges::any_of(cells, [](std::string_view cell) { return cell.size() > kMaxCellBytes; })) {
      throw FatalFault{row.line, fmt::format("a cell is over the limit of {} MiB", kMaxCellBytes >> 20)};
    }
    if (const std::optional<Remark> remark = non_data_.sort(index, cells)) {
      remarks.add(*remark, row.line);
      if (remark != Remark::Doubtful) return;
    }
    const std::size_t columns = layout_.columns.size();
    // Delimiters may follow the last cell as they do in most rows, or in the header.
    const bool is_whole = row.width == layout_.width || (row.width == columns && !cells.back().empty()) ||
                          (row.width > columns && row.width <= layout_.header_width);
    if (is_whole && ends_blank(row)) return keep(row);
    if (realign(cells, layout_)) {
      remarks.add(Remark::ShortRow, row.line);
      return keep_mended(row, std::move(cells));
    }
    if (!(is_last && chunk_.ends_open) && fill_up(cells, layout_, is_last && chunk_.is_last)) {
      remarks.add(Remark::EarlyEnd, row.line);
      return keep_mended(row, std::move(cells));
    }
    add_bad_row(row.line, fmt::format("the row has {} where the table has {}", count_of(row.width, "cell"),
                                      row.width == layout_.width ? columns : layout_.width));
  }

  void refuse_quoting(const Row& row, std::size_t next_line) {
    const std::string cause = row.quoting == CsvGrid::Quoting::Unclosed
                                  ? "a quote is never closed"
                                  : "a quote is not closed, or one inside a cell is not doubled";
    // Skipping it would take an unknown number of rows with it.
    if (next_line > row.line + 1) throw FatalFault{row.line, cause};
    add_bad_row(row.line, cause);
  }

  static inline const LabelHints hints_;

  const Layout& layout_;
  const Chunk& chunk_;
  CsvGrid grid_;
  NonDataRows non_data_;
  std::vector<std::size_t> label_columns_;
  /// Row::first of each row that was kept as it stands, and the place and cells of each that was mended.
  std::vector<std::uint32_t> firsts_;
  std::vector<std::pair<std::size_t, Cells>> mended_;
};

}  // namespace

std::unique_ptr<Records> csv_records(const Chunk& chunk, const Layout& layout) {
  return std::make_unique<CsvRecords>(chunk, layout);
}

}  // namespace satbo::log
