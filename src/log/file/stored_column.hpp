#pragma once

#include "log/columns/column.hpp"
#include "log/file/evidence.hpp"
#include "log/file/field_plan.hpp"

// A column that its file keeps as numbers, times or truth values. Where it suits its field it is taken as it
// stands. Anything else is spelt out as cells and read as a CSV's would be, so that every format has the same
// types and the same errors.
namespace satbo::log {

/// Lowers the scale, down to `least`, as far as every unit ends in zeros.
void drop_zeros(Units& units, int& scale, int least);

/// What weigh_cells() would find in its cells, except that they speak for no decimal mark.
Evidence weigh_stored(const StoredColumn& stored);

/// Nothing unless every value is one that the plan's field can hold.
std::optional<Column> column_for(const FieldPlan& plan, StoredColumn stored);

}  // namespace satbo::log
