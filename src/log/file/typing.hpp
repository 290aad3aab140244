#pragma once

#include <vector>

#include "log/file/evidence.hpp"
#include "log/file/field_plan.hpp"

namespace satbo::log {

/// Types the undeclared fields by their use in the rules and by their cells. `evidence` is by column.
/// Returns whether more evidence could change a type that the rules depend on.
bool choose_types(std::vector<FieldPlan>& plans, const std::vector<Evidence>& evidence, const Layout& layout,
                  const rules::RuleFile& rules, bool widest);

/// Picks each field's decimal mark, date order and sign of CR: by option, by its own cells, or by the other
/// columns.
void choose_spellings(std::vector<FieldPlan>& plans, const std::vector<Evidence>& evidence,
                      const Layout& layout, const FileOptions& options);

}  // namespace satbo::log
