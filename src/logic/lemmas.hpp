#pragma once

#include <set>
#include <vector>

#include "logic/circuit.hpp"

namespace satbo::logic {

/// Has the solver find combinations of inputs that no transaction has, and forbids them. `untied` are the
/// inputs that nothing ties to the rest yet. Returns whether every combination left is known to be possible.
bool add_lemmas(Circuit& circuit, const rules::Schema& schema, const std::vector<int>& inputs,
                const std::set<int>& untied, int solver_calls);

}  // namespace satbo::logic
