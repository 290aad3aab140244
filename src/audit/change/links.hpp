#pragma once

#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::audit {

/// An equation between fields that a rule enforces: where the condition is true, `left - right` lies within
/// the margins, which are zero for an exact one.
struct Link {
  rules::Expr condition;
  rules::Expr left;
  rules::Expr right;
  rules::Number least;
  rules::Number most;
  /// Whether the margins themselves are excluded.
  bool is_strict = false;

  struct Solution {
    rules::Expr value;
    /// False where the field is too coarse for the margin, so that only some values of the others work.
    bool always_fits;
  };

  /// What the field must be, on its grid. Nothing unless it stands alone on one side, or is added or taken
  /// away once: a factor would seldom come out even.
  std::optional<Solution> solve_for(std::size_t field, const rules::Schema& schema) const;
  /// The fields that it can be solved for. The likeliest to follow the others comes first: a total before its
  /// parts, and else one that stands alone on a side.
  std::vector<std::size_t> solvable(const rules::Schema& schema) const;
};

/// One way in which a rule can give Not Pass.
struct Demand {
  /// The rule's place.
  std::size_t rule;
  rules::Expr violation;
  std::set<std::size_t> fields;
  /// Null unless it is an equation.
  std::shared_ptr<const Link> link;
};

/// One for each rule; but a rule with an equation in it is taken apart, so that each equation stands alone.
std::vector<Demand> demands_of(const std::vector<rules::Rule>& rules);

}  // namespace satbo::audit
