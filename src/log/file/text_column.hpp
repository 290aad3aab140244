#pragma once

#include "log/columns/column.hpp"
#include "log/file/field_plan.hpp"
#include "log/file/records.hpp"

namespace satbo::log {

/// Respells times of day, and throws FatalFault at a cell that the rules would compare wrongly as text.
Column read_text_column(const Cells& cells, const std::vector<std::uint32_t>& lines, const FieldPlan& plan,
                        Faults& faults);

}  // namespace satbo::log
