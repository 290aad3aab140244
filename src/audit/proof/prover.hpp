#pragma once

#include <optional>
#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"
#include "logic/solver.hpp"

namespace satbo::audit {

/// The part of a hole that the rules let through.
struct Attack {
  rules::Expr precondition;
  rules::Expr action;
  /// False if the solver could not decide.
  bool proved;
  /// Whether steering around the rules made one of the hole's own conditions needless.
  bool outgrew_hole;
  /// The places of the rules that it has to steer around.
  std::vector<std::size_t> avoided;
};

/// Reasons about a transaction before and after one field has changed.
class Prover {
 public:
  explicit Prover(const Survey& survey);

  /// Adds the fewest conditions that keep every rule quiet. Nothing if a rule closes the whole hole.
  std::optional<Attack> narrow(const Hole& hole);

  /// Whether each accepted transaction that meets `first` is proved to meet `second`.
  bool implies(const rules::Expr& first, const rules::Expr& second);

 private:
  /// Keeps one rule quiet.
  struct Guard {
    rules::Expr condition;
    std::size_t rule;
  };

  rules::Expr after(const rules::Expr& expr, std::size_t field) const;
  rules::Expr ruling_out(const rules::Expr& condition, const Hole& hole) const;
  std::optional<rules::Expr> guard_against(const rules::Rule& rule, const Hole& hole,
                                           const std::vector<rules::Expr>& known);
  bool is_spare(const rules::Expr& precondition, const rules::Expr& action, const rules::Expr& caught,
                std::size_t field);

  const Survey& survey_;
  rules::Schema listed_;
  /// Each field, then each field once more for its value after the change.
  rules::Schema doubled_;
  logic::Solver any_;
  /// Takes the transaction before the change to be accepted.
  logic::Solver accepted_;
};

}  // namespace satbo::audit
