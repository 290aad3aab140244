#pragma once

#include <vector>

#include "log/table.hpp"
#include "rules/evaluator.hpp"

namespace satbo::log {

struct RuleCounts {
  Count pass = 0;
  Count not_pass = 0;
  Count not_trigger = 0;
  /// The passes whose body was NULL.
  Count undecided = 0;
};

struct VerdictCounts {
  Count rows = 0;
  Count accepted = 0;
  std::vector<RuleCounts> rules;

  void add(const VerdictCounts& more);
};

/// One scan.
VerdictCounts count_verdicts(const std::vector<rules::Rule>& rules, Log& log);

/// What each rule says of each row of a table.
class Verdicts {
 public:
  Verdicts(const std::vector<rules::Rule>& rules, const Table& table);

  rules::Verdict of(std::size_t rule, std::size_t row) const;
  bool accepts(std::size_t row) const;
  VerdictCounts counts() const;

 private:
  std::vector<Bitmap> matches_;
};

}  // namespace satbo::log
