#pragma once

#include "audit/deep/probe.hpp"

// Whether an empty conjunction of several conditions is a hole, or the luckiest of countless ones.
namespace satbo::audit {

/// The surprise at how few of the part's open rows are inside, given the whole's.
double surprise_within(const Split& whole, const Split& part);

struct Counted {
  const Histogram* histogram;
  Split split;
};

struct DeepCase {
  Conjunction conjunction;
  /// The aim's.
  Code code;
  Counted own;
  Counted overall;
  /// Without each of its conditions in turn.
  std::vector<Counted> parts;
};

bool is_worth_asking(const DeepCase& deep);

/// Nothing unless it clears the bar for all conjunctions of its length, and each condition has evidence of
/// its own.
std::optional<Hole> hole_of(const DeepCase& deep, const Survey& survey, const Axis& axis, double tolerance);

}  // namespace satbo::audit
