#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "satbo/error.hpp"

namespace satbo {

struct OptimizerOptions {
  /// Any method of `satbo optimize`, such as "adaptive" or "sat-bo".
  std::string method = "adaptive";
  int rounds = 15;
  /// Solutions a round, at most.
  int batch = 30;
  std::uint64_t seed = 1;
};

/// Seeks the solution of a CNF formula with the largest value, when each value is costly to learn.
///
///     satbo::Optimizer optimizer(3, {{1, 2}, {-1, 3}});
///     for (auto batch = optimizer.ask(); !batch.empty(); batch = optimizer.ask()) {
///       optimizer.tell(values_of(batch));
///     }
///
/// The same formula, options and answers give the same questions. Misuse throws InputError and changes
/// nothing. Optimizers share no state; each is for one thread at a time.
class SATBO_API Optimizer {
 public:
  /// One signed literal for each variable, in order: {1, -2, 3}.
  using Solution = std::vector<int>;

  struct Best {
    Solution solution;
    double value;
  };

  enum class Status {
    kSearching,
    kBudgetSpent,
    /// Every solution has been asked about, so the best is the optimum.
    kExhausted,
    kUnsatisfiable,
    /// No further solution was found within the solver's limit. There may be some.
    kGaveUp,
  };

  /// Clauses hold signed literals of the variables 1 to `variables`.
  Optimizer(int variables, std::vector<std::vector<int>> clauses, const OptimizerOptions& options = {});
  Optimizer(Optimizer&&) noexcept;
  Optimizer& operator=(Optimizer&&) noexcept;
  ~Optimizer();

  /// At most `batch` solutions never asked before; none once the budget or the solutions are used up.
  std::vector<Solution> ask();
  /// One finite value for each solution of the last ask(), in its order. Larger is better.
  void tell(const std::vector<double>& values);

  /// The solution with the largest value told so far.
  std::optional<Best> best() const;
  Status status() const;
  /// Values told, and calls of tell().
  std::int64_t evaluations() const;
  int rounds() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace satbo
