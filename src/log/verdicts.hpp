#pragma once

#include <vector>

#include "base/notices.hpp"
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

struct AllowCounts {
  /// The rows of which it is true.
  Count met = 0;
  /// Those of them on which a rule gives Not Pass.
  Count overrides = 0;
};

struct VerdictCounts {
  Count rows = 0;
  Count accepted = 0;
  /// The accepted rows on which a watch gives Not Pass.
  Count watched = 0;
  std::vector<RuleCounts> rules;
  std::vector<RuleCounts> watches;
  std::vector<AllowCounts> allows;
  /// For each derived field, the rows in which a column of its name holds another value.
  std::vector<Count> disagreeing;
};

/// The conditions whose counts make up the verdicts, and where each stands among them.
class VerdictPlan {
 public:
  explicit VerdictPlan(const rules::RuleSet& set);

  /// Of a rule or a watch. For an ALLOW, `triggered` is where it is true and `hit` where it overrides a rule.
  struct Places {
    std::size_t triggered;
    std::size_t hit;
    std::size_t undecided;
  };
  static constexpr std::size_t kAllRows = 0;
  static constexpr std::size_t kAccepted = 1;
  static constexpr std::size_t kWatched = 2;

  const std::vector<rules::Expr>& conditions() const { return conditions_; }
  /// By a statement's place among rules::statements_of().
  const Places& places(std::size_t statement) const { return places_[statement]; }
  /// One for each derived field.
  const std::vector<std::size_t>& disagreements() const { return disagreements_; }
  /// `counts` has one for each of conditions().
  VerdictCounts sort(const std::vector<Count>& counts) const;

 private:
  std::size_t add(rules::Expr condition);
  /// Returns a condition that is true where none of them gives Not Pass.
  rules::Expr add_rules(const std::vector<rules::Rule>& rules);

  std::size_t rule_count_;
  std::size_t watch_count_;
  std::vector<rules::Expr> conditions_;
  std::vector<Places> places_;
  std::vector<std::size_t> disagreements_;
};

/// `rows` is as VerdictCounts::disagreeing.
void warn_of_disagreement(const rules::RuleSet& set, const std::vector<Count>& rows, const Notices& notices);

/// One scan.
VerdictCounts count_verdicts(const rules::RuleSet& set, Log& log);

/// What each statement says of each row of a table.
class Verdicts {
 public:
  Verdicts(const VerdictPlan& plan, const Table& table);

  /// Of a rule or a watch, by its place among rules::statements_of().
  rules::Verdict of(std::size_t statement, std::size_t row) const;
  /// The rows that meet one of the plan's conditions.
  const Bitmap& rows(std::size_t condition) const { return matches_[condition]; }
  bool accepts(std::size_t row) const { return matches_[VerdictPlan::kAccepted].test(row); }
  /// Adds to a count for each of the plan's conditions.
  void add_to(std::vector<Count>& counts) const;

 private:
  const VerdictPlan& plan_;
  std::vector<Bitmap> matches_;
};

}  // namespace satbo::log
