#pragma once

#include <cstddef>

namespace satbo::audit {

double log_choose(double n, double k);

/// Minus the log of the chance that `drawn` of `total` rows, picked at random, include at most `found` of
/// `marked` ones. This is the evidence that an absence is no accident.
double surprise(double total, double marked, double drawn, double found = 0);

/// The surprise that the best of so many accidents reaches about once in fifty searches.
double surprise_needed(double hypotheses);

/// Fewer rows than this support no finding, however unusual they are.
constexpr std::size_t kLeastSupport = 10;

/// Tolerated rows pass for mistakes only if chance would give this many times as many.
constexpr double kChancePerPrecedent = 25;

}  // namespace satbo::audit
