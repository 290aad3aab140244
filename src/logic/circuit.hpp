#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::logic {

/// Inputs joined by AND gates. A signal is a node's number, negative for its opposite.
class Circuit {
 public:
  static constexpr int kTrue = 1;
  static constexpr int kFalse = -1;

  struct Node {
    /// True of a transaction exactly when the node is.
    rules::Expr meaning;
    /// Empty for an input.
    std::vector<int> operands;
  };

  Circuit();

  int input(const rules::Expr& meaning);
  int all(const std::vector<int>& signals);
  int any(std::vector<int> signals);

  /// Requires at least one of the signals to be true, without a gate where plain clauses can say it.
  void require(const std::vector<int>& signals);

  const Node& node(int signal) const { return nodes_[std::abs(signal)]; }
  rules::Expr meaning(int signal) const;
  const std::vector<std::vector<int>>& clauses() const { return clauses_; }

 private:
  std::vector<Node> nodes_;
  std::unordered_map<rules::Expr, int, rules::ExprHash, rules::ExprEqual> inputs_;
  std::map<std::vector<int>, int> gates_;
  std::vector<std::vector<int>> clauses_;
};

}  // namespace satbo::logic
