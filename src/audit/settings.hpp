#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace satbo::audit {

struct Settings {
  /// The fields to tamper with; every suitable one if empty.
  std::vector<std::size_t> fields;
  /// Gaps a field.
  std::size_t top = 10;
  /// "exact", "adaptive", "sat-bo", or "auto": exact wherever the grouped counts can be fetched.
  std::string method = "auto";
  /// The share of a precondition's rows that may already meet the action.
  double tolerance = 0;
  double min_coverage = 0;
  /// The most conditions in a precondition, not counting those that steer around a rule.
  std::size_t depth = 2;
  double time_limit_seconds = 120;
  /// Rows held in memory, for examples, relations and the budgeted methods' first guesses.
  std::size_t sample_rows = 50'000;
  int rounds = 15;
  int batch = 30;
  std::size_t max_queries = SIZE_MAX;
  std::uint64_t seed = 1;
};

class Deadline {
 public:
  explicit Deadline(double seconds) : end_(now() + seconds) {}

  double seconds_left() const { return end_ - now(); }
  bool passed() const { return seconds_left() <= 0; }

 private:
  static double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  double end_;
};

}  // namespace satbo::audit
