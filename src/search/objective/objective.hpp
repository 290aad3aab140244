#pragma once

#include <functional>

#include "base/journal.hpp"
#include "base/notices.hpp"
#include "satbo/optimizer.hpp"
#include "search/polynomial.hpp"

namespace satbo::search {

using Batch = std::vector<Optimizer::Solution>;

/// One value for each solution of a batch.
using Objective = std::function<std::vector<double>(const Batch&)>;

Objective objective_from(std::function<double(const Assignment&)> function);

/// Asks `objective` only what `journal` doesn't hold, and records the answers before it returns.
Objective journaled(Objective objective, Journal& journal);

/// Asks and tells until the optimiser stops.
void run_search(Optimizer& optimizer, const Objective& objective, const Notices& notices = {});

}  // namespace satbo::search
