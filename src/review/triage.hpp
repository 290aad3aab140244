#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/report.hpp"
#include "review/baseline.hpp"

namespace satbo::review {

/// What gates and baselines go by: the report's gaps, then the proofs of each finding that none of them
/// speaks for, such as a relation with exceptions.
std::vector<const audit::Gap*> gated_gaps(const audit::Report& report);

/// The places among gated_gaps() that speak for each finding.
std::vector<std::vector<std::size_t>> places_of_findings(const audit::Report& report);

/// An audit's gaps, sorted into known and new by a baseline.
struct Triage {
  Baseline baseline;
  /// For each of gated_gaps(), the entries that between them cover it; none for a new gap.
  std::vector<std::vector<std::size_t>> covering;
  /// The entries that cover no gap, leaving out those for fields of the log that weren't audited.
  std::vector<std::size_t> stale;

  bool is_known(std::size_t gap) const { return !covering[gap].empty(); }
  bool is_known(const std::vector<std::size_t>& gaps) const;
  std::string reason_for(const std::vector<std::size_t>& gaps) const;
};

/// A gap is known if the solver proves that each accepted transaction in it lies within the entries for its
/// field. Names, order and coverage play no part.
Triage triage(const audit::Report& report, Baseline baseline);

/// The entries as they stand, less the stale ones if `prune`, then one with that reason for each of the gaps.
std::vector<Entry> updated_entries(const Triage& triage, bool prune, const audit::Report& report,
                                   const std::vector<std::size_t>& new_gaps, const std::string& reason);

}  // namespace satbo::review
