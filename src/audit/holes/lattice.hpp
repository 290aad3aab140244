#pragma once

#include <vector>

#include "audit/holes/histogram_index.hpp"
#include "audit/holes/regions.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// A region that is empty under a conjunction, and under no part of it.
struct Candidate {
  Conjunction conjunction;
  Region region;
};

struct LatticeResult {
  std::vector<Candidate> candidates;
  /// The conditions that were tried.
  std::vector<std::size_t> conditions;
  bool out_of_time = false;
  /// Whether there were too many conditions to combine them all.
  bool narrowed = false;
};

/// Visits every conjunction of up to `depth` conditions that has enough rows, shortest first. At most one of
/// them is a threshold from the log, and two on one field are both exclusions. Their dimensions are all in
/// one part of the histograms.
LatticeResult search_lattice(const Survey& survey, const Axis& axis, Histograms& histograms,
                             const RegionFinder& finder, std::size_t depth, const Deadline& deadline);

}  // namespace satbo::audit
