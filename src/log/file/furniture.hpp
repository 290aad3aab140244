#pragma once

#include <optional>
#include <vector>

#include "log/file/csv_grid.hpp"
#include "log/file/records.hpp"

// The rows that a spreadsheet or a report puts around its data. A row is taken for one only where it could
// hardly be a transaction, and the reader always says that it was.
namespace satbo::log {

std::size_t filled_count(const Cells& cells);

/// A total that is known by its own cells, wherever in the file it stands.
bool is_plain_total(const Cells& cells, const Layout& layout, bool follows_gap);

/// What each row below the table is, from the grid's last row up.
std::vector<Remark> sort_tail(CsvGrid& grid, const Layout& layout, bool sees_whole_table);

}  // namespace satbo::log
