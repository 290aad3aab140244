#include "audit/findings/finding.hpp"

#include <algorithm>

#include "audit/thresholds.hpp"

namespace satbo::audit {

std::vector<const Gap*> Finding::proofs() const {
  std::vector<const Gap*> all;
  for (const Lead& lead : leads) {
    for (const Gap& proof : lead.proofs) all.push_back(&proof);
  }
  return all;
}

bool Finding::is_rule() const {
  // No RULE can hold against an ALLOW, but a watch can.
  return belief() >= kBeliefOfARule && topic() != Topic::Override;
}

bool Finding::is_proved() const {
  return std::ranges::all_of(proofs(), &Gap::proved);
}

bool Finding::is_shallow() const {
  return bad_stopped.rows == 0 && std::ranges::all_of(proofs(), &Gap::shallow);
}

}  // namespace satbo::audit
