#pragma once

#include <algorithm>
#include <vector>

#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/window.hpp"

namespace satbo::bench {

/// How many of the attacks the patches reject. An attack is a lone row, so patches about history get no
/// credit.
inline std::size_t attacks_stopped(std::vector<rules::Rule> patches, const std::vector<rules::Row>& attacks) {
  std::erase_if(patches, [](const rules::Rule& patch) { return reads_history(violation(patch)); });
  return static_cast<std::size_t>(
      std::ranges::count_if(attacks, [&](const rules::Row& attack) { return !accepts(patches, attack); }));
}

}  // namespace satbo::bench
