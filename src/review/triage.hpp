#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/gap.hpp"
#include "review/baseline.hpp"

namespace satbo::review {

/// An audit's gaps, sorted into known and new by a baseline.
struct Triage {
  Baseline baseline;
  /// For each gap, the entries that between them cover it; none for a new gap.
  std::vector<std::vector<std::size_t>> covering;
  /// The entries that cover no gap, leaving out those for fields of the log that weren't audited.
  std::vector<std::size_t> stale;

  bool is_known(std::size_t gap) const { return !covering[gap].empty(); }
  std::string reason_for(std::size_t gap) const;
};

/// A gap is known if the solver proves that each accepted transaction in it lies within the entries for its
/// field. Names, order and coverage play no part.
Triage triage(const audit::Report& report, Baseline baseline);

/// The entries as they stand, less the stale ones if `prune`, then one with that reason for each of the gaps.
std::vector<Entry> updated_entries(const Triage& triage, bool prune, const audit::Report& report,
                                   const std::vector<std::size_t>& new_gaps, const std::string& reason);

}  // namespace satbo::review
