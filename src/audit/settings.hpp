#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/run.hpp"
#include "rules/expression.hpp"

namespace satbo::audit {

struct Settings {
  /// The fields to tamper with; every suitable one if empty.
  std::vector<std::size_t> fields;
  /// These two are found from the values unless they are given.
  std::optional<std::size_t> amount;
  std::optional<std::size_t> time_field;
  /// The card or account whose rows make one history.
  std::optional<std::size_t> entity;
  /// Whether to look for findings about histories, and the share of the rows, the latest, to backtest them
  /// on.
  bool reads_histories = true;
  double holdout = 0.6;
  /// True of the rows that are known to be bad, which are no precedent. Null without labels.
  rules::Expr bad;
  /// Whether a finding may quote identifiers, as a table of prices by product number does.
  bool quote_identifiers = true;
  /// The paper's order for the findings, in place of what is at stake.
  bool sort_by_coverage = false;
  /// Gaps a field; 0 for findings alone.
  std::size_t top = 10;
  /// "exact", "adaptive", "sat-bo", or "auto": exact wherever the grouped counts can be fetched.
  std::string method = "auto";
  /// The share of a precondition's rows that may already meet the action.
  double tolerance = 0;
  double min_coverage = 0;
  /// Every conjunction of up to `depth` conditions is tried, and the promising ones of up to `deepest`. Those
  /// that steer around a rule don't count.
  std::size_t depth = 2;
  std::size_t deepest = 5;
  /// For benchmarks: what picks the promising ones in place of the method's own guide (deep/guide.hpp).
  std::string guide;
  double time_limit_seconds = 120;
  /// Rows drawn evenly, for examples, relations and first guesses. Rare segments add to them.
  std::size_t sample_rows = 50'000;
  int rounds = 15;
  int batch = 30;
  std::size_t max_queries = SIZE_MAX;
  /// In bytes; see log/memory.hpp.
  std::size_t memory = 0;
  std::uint64_t seed = 1;
  /// 0 for one a core. The results don't depend on it.
  std::size_t threads = 0;
};

class Deadline {
 public:
  explicit Deadline(double seconds) : end_(now() + seconds) {}

  double seconds_left() const { return end_ - now(); }
  /// Every long loop asks this, so it is also where a cancelled run ends.
  bool passed() const {
    throw_if_cancelled();
    return seconds_left() <= 0;
  }

  /// Does the work with the clock stopped.
  template <class Work>
  auto without_counting(Work work) {
    struct Pause {
      Deadline& deadline;
      double start = now();
      ~Pause() { deadline.end_ += now() - start; }
    };
    const Pause pause{*this};
    return work();
  }

 private:
  static double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  double end_;
};

}  // namespace satbo::audit
