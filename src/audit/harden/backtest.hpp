#pragma once

#include <vector>

#include "audit/harden/split.hpp"
#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// How a hole that was learnt from the earlier rows fared on the later ones.
struct Trial {
  enum class Verdict { Kept, Loosened, Dropped };

  /// As it stands now; its support counts both parts of the log.
  Hole hole;
  /// As it was learnt.
  Hole learnt;
  Verdict verdict = Verdict::Kept;
  /// The later rows that the learnt patch blocks, and the numbers of the first few in a file.
  Count blocked = 0;
  std::vector<Count> blocked_rows;
  /// The accepted rows of either part that it blocks as it stands, which only a tolerance admits.
  Count precedents = 0;
};

/// Tries the holes on the later part, in two scans of it at most. `survey` is of the earlier part.
std::vector<Trial> backtest(std::vector<Hole> holes, const Survey& survey, const Part& earlier,
                            const Part& later, double tolerance);

/// The rate that gives at most `events` in `trials` one time in twenty (Clopper and Pearson).
double upper_confidence_bound(Count events, Count trials);

}  // namespace satbo::audit
