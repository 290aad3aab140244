#include "audit/holes/surprise.hpp"

#include <algorithm>
#include <cmath>

namespace satbo::audit {
namespace {

/// Stirling's series. Counts scaled up from a sample needn't be whole.
double log_factorial(double n) {
  if (n < 1) return 0;
  return n * std::log(n) - n + 0.5 * std::log(6.283185307179586 * n) + 1 / (12 * n);
}

}  // namespace

double log_choose(double n, double k) {
  return log_factorial(n) - log_factorial(k) - log_factorial(n - k);
}

double surprise(double total, double marked, double drawn, double found) {
  if (marked <= 0 || drawn <= 0) return 0;
  total = std::max(total, drawn + marked - found);
  const double mean = marked * drawn / total;
  if (found >= mean) return 0;
  const double exactly =
      log_choose(marked, found) + log_choose(total - marked, drawn - found) - log_choose(total, drawn);
  // The chances of fewer fall off at least as fast as a geometric series.
  return std::max(0.0, std::log1p(-found / mean) - exactly);
}

double surprise_needed(double hypotheses) {
  return std::log(kSearchesPerFalseAlarm * std::max(hypotheses, 1.0));
}

}  // namespace satbo::audit
