#pragma once

#include <optional>
#include <vector>

#include "audit/survey/axis.hpp"

namespace satbo::audit {

/// The field that most looks like the money that a transaction moves.
std::optional<std::size_t> find_main_amount(const std::vector<Axis>& axes);

/// The same, from nothing but some rows.
std::optional<std::size_t> find_main_amount(const rules::RuleSet& rules,
                                            const std::shared_ptr<log::Table>& sample);

}  // namespace satbo::audit
