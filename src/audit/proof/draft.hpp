#pragma once

#include <vector>

#include "audit/gap.hpp"
#include "audit/proof/prover.hpp"

namespace satbo::audit {

/// Gaps that are proved, but not yet counted or replayed.
struct Drafts {
  std::vector<Gap> gaps;
  /// Whether some holes were passed over, as their field had enough.
  bool has_more = false;
};

/// Of each field's most promising holes, but for relations with exceptions; each by a change of its field
/// alone.
Drafts draft_gaps(const Survey& survey, const std::vector<Hole>& holes, Provers& provers,
                  const Settings& settings, const Deadline& deadline);

/// For each hole, a proof for each way into it that covers further rows. None for one that the rules close.
std::vector<std::vector<Gap>> draft_each(const Survey& survey, const std::vector<const Hole*>& holes,
                                         Provers& provers, const Settings& settings);

}  // namespace satbo::audit
