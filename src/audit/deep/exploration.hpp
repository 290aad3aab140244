#pragma once

#include "audit/budget/allowance.hpp"
#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

struct Exploration {
  std::vector<Hole> holes;
  bool ran_out_of_time = false;
};

/// Seeks holes under more conditions than can all be tried, in the few fields that matter most: first in the
/// sample, then in the log, a scan a step. `known` holes are set aside.
Exploration explore(const Survey& survey, log::Log& log, const std::vector<Hole>& known, Allowance& allowance,
                    const Settings& settings, const Notices& notices);

}  // namespace satbo::audit
