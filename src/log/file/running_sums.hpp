#pragma once

#include <map>
#include <vector>

#include "log/file/csv_grid.hpp"
#include "rules/number.hpp"

namespace satbo::log {

/// Sums of a grid's columns, worked out only as far as they are asked for.
class RunningSums {
 public:
  explicit RunningSums(CsvGrid& grid) : grid_(grid), is_left_out_(grid.rows().size()) {}

  /// Before any later row is asked about.
  void leave_out(std::size_t row) { is_left_out_[row] = true; }

  /// If that cell is not zero and is the sum of the cells above it from `first_row` on, how many rows those
  /// are. Otherwise 0.
  std::size_t rows_that_add_up(std::size_t first_row, std::size_t row, std::size_t column);

 private:
  /// Of the rows before some row.
  struct Sum {
    rules::Int128 billionths = 0;
    std::size_t rows = 0;
  };

  rules::Int128 billionths_in(std::size_t row, std::size_t column, char mark);

  CsvGrid& grid_;
  std::vector<bool> is_left_out_;
  /// By column and decimal mark, then by row.
  std::map<std::pair<std::size_t, char>, std::vector<Sum>> sums_;
};

}  // namespace satbo::log
