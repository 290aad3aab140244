#pragma once

#include <optional>
#include <vector>

#include "audit/holes/hole.hpp"

namespace satbo::audit {

/// The values of the field at which the condition's comparisons turn, as expressions over the other fields.
std::vector<rules::Expr> roots_of(const rules::Expr& condition, std::size_t field);

/// Values to change the field to, as expressions over the untouched row, the most telling first. They lie at
/// and beside each point where the action can turn true, so if the action is linear in the field and any
/// value meets it, one of these does. The `suggested` ones come first.
std::vector<rules::Expr> choose_targets(const rules::Expr& action, const Axis& axis, const Region& region,
                                        const rules::Schema& schema,
                                        const std::vector<rules::Expr>& suggested = {});

/// True of the rows for which some target meets the action. `may_be_there` is for rows that can meet it
/// already, whose own value is no change.
rules::Expr has_target(const rules::Expr& action, const Axis& axis, const std::vector<rules::Expr>& targets,
                       bool may_be_there);

/// The first few values of the targets that the field can carry, that meet the action and that differ from
/// the row's.
std::vector<rules::Value> changes_of(const rules::Row& row, const rules::Expr& action, std::size_t field,
                                     const rules::Schema& schema, const std::vector<rules::Expr>& targets);

}  // namespace satbo::audit
