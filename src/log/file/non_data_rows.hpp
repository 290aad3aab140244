#pragma once

#include <optional>

#include "log/file/csv_grid.hpp"
#include "log/file/labels.hpp"
#include "log/file/records.hpp"
#include "log/file/running_sums.hpp"

namespace satbo::log {

/// Finds the rows that a spreadsheet or a report puts around its data. A row is taken for one only where it
/// could hardly be a transaction, and the reader always says that it was.
class NonDataRows {
 public:
  NonDataRows(CsvGrid& grid, const Layout& layout, const Chunk& chunk);

  /// What the row is, if not plainly data; a Doubtful one is to be kept. Rows are given in order, and those
  /// passed over count as data. Throws FatalFault at the header of another table.
  std::optional<Remark> sort(std::size_t row, const Cells& cells);

 private:
  std::optional<Remark> identify(std::size_t row, const Cells& cells);
  std::optional<Remark> sort_total(std::size_t row, const Cells& cells, const Label& label);
  std::optional<Remark> sort_balance(std::size_t row, const Cells& cells, const Label& label);
  std::optional<Remark> sort_unlabelled(std::size_t row, const Cells& cells);

  /// None for a row that is past the end, or whose quotes are broken.
  Cells cells_at(std::size_t row);
  bool is_title(std::size_t row, const Cells& cells);
  /// Whether only a title, if anything, stands between this row and a header or the end of the data.
  bool is_last_of_table(std::size_t row);
  bool ends_section(std::size_t row);
  /// The most rows above whose sum is one of the row's figures from `first_column` on.
  std::size_t rows_that_add_up(std::size_t row, std::size_t first_column);

  CsvGrid& grid_;
  const Layout& layout_;
  RunningSums sums_;
  /// From here to the file's end there are only gaps, notes and totals.
  std::size_t tail_ = SIZE_MAX;
  /// The rows after the file's header, the last header, the last total and the last that was left out,
  /// where these are in the chunk.
  std::optional<std::size_t> file_start_;
  std::optional<std::size_t> table_start_;
  std::optional<std::size_t> after_total_;
  std::optional<std::size_t> after_left_out_;
};

}  // namespace satbo::log
