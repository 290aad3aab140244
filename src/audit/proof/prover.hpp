#pragma once

#include <array>
#include <functional>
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
  /// What the transaction must meet besides, if the change can cost it an ALLOW: the other rules.
  rules::Expr unaided;
};

/// Reasons about a transaction before and after a change.
class Prover {
 public:
  explicit Prover(const Survey& survey);

  /// Adds the fewest conditions that keep every rule quiet. Nothing if a rule closes the whole hole.
  std::optional<Attack> narrow(const Hole& hole, const Change& change);

  /// Whether each accepted transaction that meets `first` is proved to meet `second`.
  bool implies(const rules::Expr& first, const rules::Expr& second);

 private:
  /// Keeps one rule quiet.
  struct Guard {
    rules::Expr condition;
    std::optional<std::size_t> rule;
  };

  rules::Expr after(const rules::Expr& expr, std::size_t field) const;
  rules::Expr ruling_out(const rules::Expr& condition, const Hole& hole) const;
  /// Of any transaction, accepted or not.
  bool never(const std::vector<rules::Expr>& conditions);
  logic::Solver& unassuming();
  /// That the rules pass which the change leaves alone.
  rules::Expr untouched_rules(const Change& change) const;
  /// Takes the transaction before the change to pass the rules, if the rules are few.
  logic::Solver& accepted();
  /// If they are many: that the rules accept it which read nothing but these conditions' fields.
  rules::Expr background(const std::vector<rules::Expr>& conditions) const;
  std::optional<rules::Expr> guard_against(const rules::Expr& violation, const Hole& hole,
                                           const std::vector<rules::Expr>& known);

  const Survey& survey_;
  rules::Schema listed_;
  /// Each field, then each field once more for its value after the change.
  rules::Schema doubled_;
  /// For each rule.
  std::vector<rules::Expr> violations_;
  std::vector<std::set<std::size_t>> fields_;
  std::optional<logic::Solver> any_;
  std::optional<logic::Solver> accepted_;
};

/// Provers that work side by side. Each field always goes to the same one, since what a solver answers can
/// depend on what it was asked before, and the results must not depend on the number of threads.
class Provers {
 public:
  Provers(const Survey& survey, std::size_t threads) : survey_(survey), threads_(threads) {}

  /// Visits the holes of each field in order.
  void for_each(const std::vector<const Hole*>& holes,
                const std::function<void(std::size_t, Prover&)>& visit);
  Prover& for_field(std::size_t field);

 private:
  const Survey& survey_;
  std::size_t threads_;
  std::array<std::optional<Prover>, 4> lanes_;
};

}  // namespace satbo::audit
