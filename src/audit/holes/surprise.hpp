#pragma once

#include "audit/thresholds.hpp"

namespace satbo::audit {

double log_choose(double n, double k);

/// Minus the log of the chance that `drawn` of `total` rows, picked at random, include at most `found` of
/// `marked` ones. This is the evidence that an absence is no accident.
double surprise(double total, double marked, double drawn, double found = 0);

/// The surprise that the best of so many accidents reaches once in kSearchesPerFalseAlarm searches.
double surprise_needed(double hypotheses);

}  // namespace satbo::audit
