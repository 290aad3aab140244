#pragma once

#include <unordered_map>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::log {

/// Expressions as a graph of steps, in which a part that several share stands once.
class Program {
 public:
  struct Step {
    /// As it was written, for the plain evaluator.
    rules::Expr source;
    /// The same in fewer forms: no BETWEEN, LEAST, GREATEST or derived field, and IN only over constants.
    rules::Expr node;
    std::vector<std::size_t> args;
    /// The constants of an IN, ascending and without NULL.
    std::vector<rules::Value> list;
    bool lists_null = false;
    std::size_t uses = 0;
  };

  /// Returns the step that computes it.
  std::size_t add(const rules::Expr& expr);
  std::vector<std::size_t> add_all(const std::vector<rules::Expr>& exprs);

  const std::vector<Step>& steps() const { return steps_; }

 private:
  std::vector<Step> steps_;
  std::unordered_map<rules::Expr, std::size_t, rules::ExprHash, rules::ExprEqual> known_;
};

}  // namespace satbo::log
