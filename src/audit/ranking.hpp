#pragma once

#include <vector>

#include "audit/gap.hpp"
#include "audit/proof/prover.hpp"

namespace satbo::audit {

/// Orders replayed gaps by coverage, drops those that repeat another, keeps each field's best, and gives
/// their patches names of their own. Returns whether `top` left some out.
bool rank(std::vector<Gap>& gaps, const rules::RuleSet& rules, Prover& prover, std::size_t top);

}  // namespace satbo::audit
