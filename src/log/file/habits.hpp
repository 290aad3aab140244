#pragma once

#include <string>
#include <vector>

#include "log/file/layout.hpp"

namespace satbo::log {

/// A row of the file's start that isn't empty.
struct SeenRow {
  std::size_t line;
  /// Offsets of its start, and of the next row's.
  std::size_t begin;
  std::size_t end;
  std::vector<std::string> cells;
  std::size_t filled = 0;
  bool follows_gap = false;
};

/// Fills in what the table's first rows show of its columns and its habits. The rows before `first_row` are
/// its header, if it has one, and what stands above.
void learn_habits(const std::vector<SeenRow>& rows, std::size_t first_row, Layout& layout);

}  // namespace satbo::log
