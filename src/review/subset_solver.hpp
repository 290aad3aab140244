#pragma once

#include <optional>
#include <vector>

#include "audit/settings.hpp"
#include "logic/solver.hpp"

namespace satbo::review {

/// Places in the constraints of a SubsetSolver, ascending.
using Subset = std::vector<std::size_t>;

Subset first_places(std::size_t count);
Subset without(Subset subset, std::size_t place);

/// Answers many questions of one form: can a transaction meet this goal and these of the constraints?
///
/// Most answers in a large rule set are local. So it looks first among the examples that it has, then changes
/// a few fields of one of them, and only then hands the solver every constraint.
class SubsetSolver {
 public:
  SubsetSolver(const rules::Schema& schema, std::vector<rules::Expr> constraints,
               const audit::Deadline& deadline);

  /// The core of an Impossible answer is a part of `active`. Unknown once the deadline has passed.
  logic::Answer ask(const rules::Expr& goal, const Subset& active) { return ask(goal, active, goal); }

  struct Cause {
    Subset members;
    /// Whether each member was shown to be needed.
    bool minimal = true;
  };

  /// Drops the spare ones from `suspects`, which together with `given` are known to exclude the goal.
  Cause shrink(const rules::Expr& goal, Subset suspects, const Subset& given = {});

 private:
  struct Witness {
    rules::Row row;
    /// The constraints that it doesn't meet.
    Subset broken;
  };

  Witness examine(rules::Row row) const;
  logic::Answer remember(Witness witness);
  /// `focus` is where the answer probably differs from the examples so far.
  logic::Answer ask(const rules::Expr& wanted, const Subset& active, const rules::Expr& focus);
  logic::Answer answer_whole(const rules::Expr& goal, const Subset& active);
  std::optional<logic::Answer> answer_locally(const rules::Expr& goal, const std::vector<bool>& is_active,
                                              const Witness* start, const rules::Expr& focus);
  std::optional<logic::Answer> nudge(const rules::Expr& goal, const std::vector<bool>& is_active,
                                     const Witness& start, const rules::Expr& unmet);
  std::optional<logic::Answer> repair(const rules::Expr& goal, const std::vector<bool>& is_active,
                                      const Witness* start);
  std::vector<bool> flags_of(const Subset& subset) const;

  rules::Schema schema_;
  /// What holds of the window columns in any history; a part of every goal.
  rules::Expr facts_;
  std::vector<rules::Expr> constraints_;
  /// For each field, the constraints that mention it.
  std::vector<Subset> mentioning_;
  audit::Deadline deadline_;
  std::vector<Witness> witnesses_;
  std::size_t local_failures_ = 0;
  std::size_t local_skips_ = 0;
  logic::Solver local_;
  std::optional<logic::Solver> whole_;
};

}  // namespace satbo::review
