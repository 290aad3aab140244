#pragma once

#include <optional>
#include <vector>

#include "audit/findings/finding.hpp"
#include "logic/solver.hpp"

namespace satbo::audit {

/// Works out what a change buys: the most of the main amount that the rules pass, before and after.
class GainFinder {
 public:
  GainFinder(const rules::RuleSet& rules, std::size_t amount);

  /// The largest over the replayed rows of the finding's proofs. Nothing if no change raises the amount or
  /// its limit, or if the solver can't tell.
  std::optional<Gain> of(const Finding& finding);

 private:
  /// Unknown, a number, or no limit.
  struct Ceiling {
    bool known = false;
    std::optional<rules::Number> most;
  };

  Ceiling ceiling_of(const rules::Row& row);

  const rules::Schema& schema_;
  std::size_t amount_;
  /// Of the rules that read the amount: where the other fields trigger them, and what they then reject.
  std::vector<std::pair<rules::Expr, rules::Expr>> limits_;
  std::set<std::size_t> inputs_;
  std::unordered_map<rules::Expr, Ceiling, rules::ExprHash, rules::ExprEqual> known_;
  std::optional<logic::Solver> solver_;
};

}  // namespace satbo::audit
