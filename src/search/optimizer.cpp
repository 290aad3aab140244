#include "satbo/optimizer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/limits.hpp"
#include "search/method.hpp"

namespace satbo {
namespace {

void require_within(const char* what, std::int64_t value, std::int64_t low, std::int64_t high) {
  if (value < low || value > high) {
    throw InputError(fmt::format("the optimiser takes {} to {} {}, not {}", low, high, what, value));
  }
}

}  // namespace

struct Optimizer::State {
  State(search::Formula clauses, const OptimizerOptions& options)
      : formula(search::normalized(std::move(clauses))),
        random(options.seed),
        sampler(formula, random),
        setting{formula, sampler, random, options.rounds, static_cast<std::size_t>(options.batch)},
        method(search::make_method(options.method, setting)) {}

  /// A method that finds nothing proves nothing; the sampler can.
  Status why_nothing_came() {
    sampler.draw(1, sampler.no_preferences());
    if (sampler.ending() != search::Ending::kNoneLeft) return Status::kGaveUp;
    return history.size() == 0 ? Status::kUnsatisfiable : Status::kExhausted;
  }

  search::Formula formula;
  Random random;
  search::Sampler sampler;
  search::Setting setting;
  std::unique_ptr<search::Method> method;
  search::History history;
  std::vector<search::Assignment> pending;
  int rounds = 0;
  Status status = Status::kSearching;
};

Optimizer::Optimizer(int variables, std::vector<std::vector<int>> clauses, const OptimizerOptions& options) {
  require_within("variables", variables, 0, search::kMaxOptimizedVariables);
  require_within("rounds", options.rounds, 1, search::kMaxRounds);
  require_within("solutions a batch", options.batch, 1, search::kMaxBatch);
  require_within("literals a batch", std::int64_t{variables} * options.batch, 0, search::kMaxBatchLiterals);
  state_ = std::make_unique<State>(search::Formula{variables, std::move(clauses)}, options);
}

Optimizer::Optimizer(Optimizer&&) noexcept = default;
Optimizer& Optimizer::operator=(Optimizer&&) noexcept = default;
Optimizer::~Optimizer() = default;

std::vector<Optimizer::Solution> Optimizer::ask() {
  State& state = *state_;
  if (!state.pending.empty()) throw InputError("tell() the last batch's values before the next ask()");
  if (state.status != Status::kSearching) return {};
  state.pending = state.method->propose(state.history, state.rounds);
  if (state.pending.empty()) state.status = state.why_nothing_came();
  std::vector<Solution> batch;
  for (const search::Assignment& solution : state.pending) {
    if (!search::satisfies(state.formula, solution)) throw std::logic_error("a proposal violates a clause");
    batch.push_back(search::to_literals(solution));
  }
  return batch;
}

void Optimizer::tell(const std::vector<double>& values) {
  State& state = *state_;
  if (values.size() != state.pending.size()) {
    throw InputError(fmt::format("told {} values for {} solutions", values.size(), state.pending.size()));
  }
  for (const double value : values) {
    if (!std::isfinite(value)) throw InputError(fmt::format("told {}, which is no finite number", value));
  }
  if (values.empty()) return;
  std::ranges::move(state.pending, std::back_inserter(state.history.solutions));
  std::ranges::copy(values, std::back_inserter(state.history.values));
  state.pending.clear();
  if (++state.rounds == state.setting.rounds) state.status = Status::kBudgetSpent;
  if (state.sampler.ending() == search::Ending::kNoneLeft) state.status = Status::kExhausted;
}

std::optional<Optimizer::Best> Optimizer::best() const {
  const search::History& history = state_->history;
  if (history.size() == 0) return std::nullopt;
  const std::size_t best = history.best();
  return Best{search::to_literals(history.solutions[best]), history.values[best]};
}

Optimizer::Status Optimizer::status() const {
  return state_->status;
}

std::int64_t Optimizer::evaluations() const {
  return std::ssize(state_->history.values);
}

int Optimizer::rounds() const {
  return state_->rounds;
}

}  // namespace satbo
