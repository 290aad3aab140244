#pragma once

#include "log/workbook/workbook.hpp"

namespace satbo::log {

/// The sheet as the CSV that saving it would give, a line for each row, so that its header, totals and types
/// are found as any CSV's. Nothing if it is empty. `file` is seekable, and is open only while the sheet is
/// read.
std::optional<Input> sheet_input(const Input& file, const std::shared_ptr<const Workbook>& workbook,
                                 const Workbook::Sheet& sheet, char decimal_mark);

}  // namespace satbo::log
