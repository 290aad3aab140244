#pragma once

#include "log/file/records.hpp"

// Two ways to mend a row of CSV that has too few cells. Each returns whether it could.
namespace satbo::log {

/// Finds the place of a cell that was left out before the row's end. Wherever the columns' types allow it
/// to be, the fields that the rules name must come out the same. Other cells in doubt become missing.
bool realign(Cells& cells, const Layout& layout);

/// Adds the empty cells that the file leaves off at the end of its rows. A last row may be cut short instead.
bool fill_up(Cells& cells, const Layout& layout, bool is_last);

}  // namespace satbo::log
