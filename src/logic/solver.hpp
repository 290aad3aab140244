#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::logic {

/// Unknown is a real answer: a time-out, non-linear arithmetic, or a solution that failed its replay.
enum class Outcome { Possible, Impossible, Unknown };

struct Answer {
  Outcome outcome;
  /// If Possible, a transaction on which the plain evaluator found every condition true.
  rules::Row example;
  /// If Impossible, from solve_keeping(): the places of conditions that suffice for that. Some may be spare.
  std::vector<std::size_t> core;
};

/// Decides whether conditions can all be true of one transaction that the schema can carry.
class Solver {
 public:
  explicit Solver(rules::Schema schema, std::chrono::milliseconds patience = std::chrono::seconds(2));
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  /// No question runs on past that many seconds from now; whatever is open by then is Unknown.
  void stop_in(double seconds);

  /// Takes the condition as true in every later question. Quicker than repeating it.
  void assume(const rules::Expr& condition);

  Answer solve(const std::vector<rules::Expr>& conditions);

  /// As solve(), but keeps what it learns of each condition: for many questions about one large set of them.
  Answer solve_keeping(const std::vector<rules::Expr>& conditions);

  /// True only with a proof. Quicker than solve(), as it builds no example.
  bool impossible(const std::vector<rules::Expr>& conditions);

  /// The places of some `suspects` that are impossible together with `given`, none of which could be shown
  /// to be spare. Nothing unless all of them together are proved impossible.
  std::optional<std::vector<std::size_t>> conflict(const std::vector<rules::Expr>& given,
                                                   const std::vector<rules::Expr>& suspects);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace satbo::logic
