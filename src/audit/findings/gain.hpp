#pragma once

#include <optional>
#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"
#include "logic/solver.hpp"

namespace satbo::audit {

/// Works out what a change buys: the most of the main amount that the rules pass, before and after.
class GainFinder {
 public:
  /// The amount takes along the fields that are linked to it.
  GainFinder(const Survey& survey, std::size_t amount);

  /// The largest over the replayed rows of the finding's proofs. Nothing if no change raises the amount or
  /// its limit, or if the solver can't tell.
  std::optional<Gain> of(const Finding& finding);
  /// Of a change of some other field than the amount.
  std::optional<Gain> between(const rules::Row& before, const rules::Row& after, std::size_t field);

 private:
  /// Unknown, a number, or no limit.
  struct Ceiling {
    bool known = false;
    std::optional<rules::Number> most;
  };

  Ceiling ceiling_of(const rules::Row& row);

  const rules::Schema& schema_;
  std::size_t amount_;
  bool is_known_;
  /// Of the rules that read the amount: where the other fields trigger them, and what they then reject.
  std::vector<std::pair<rules::Expr, rules::Expr>> limits_;
  std::set<std::size_t> inputs_;
  std::unordered_map<rules::Expr, Ceiling, rules::ExprHash, rules::ExprEqual> known_;
  std::optional<logic::Solver> solver_;
};

/// Keeps the larger in `best`. Returns whether that is the new one.
bool keep_larger(std::optional<Gain>& best, const std::optional<Gain>& gain);

}  // namespace satbo::audit
