#include <fmt/format.h>

#include <cmath>
#include <csignal>
#include <memory>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "search/dimacs.hpp"
#include "search/limits.hpp"
#include "search/method.hpp"
#include "search/objective/coprocess.hpp"
#include "search/objective/oracle.hpp"
#include "search/objective/traffic.hpp"

namespace satbo::cli {
namespace {

struct OptimizeOptions {
  std::string cnf;
  std::string traffic;
  std::string oracle;
  std::string journal;
  std::string method = OptimizerOptions{}.method;
  std::int64_t rounds = OptimizerOptions{}.rounds;
  std::int64_t batch = OptimizerOptions{}.batch;
  std::int64_t seed = 1;
  double oracle_timeout = 600;
  bool json = false;
};

struct ObjectiveSource {
  search::Objective objective;
  /// Changes when the answers would.
  std::string identity;
  std::optional<double> upper_bound;
};

/// The oracle has its own process group, so Ctrl-C wouldn't reach it.
void end_oracle_with_us() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(signal, [](int received) {
      search::Coprocess::forward_signal(SIGTERM);
      std::signal(received, SIG_DFL);
      std::raise(received);
    });
    if (before == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
  }
}

ObjectiveSource open_objective(const OptimizeOptions& options, int variables) {
  if (options.traffic.empty()) {
    end_oracle_with_us();
    return {search::oracle_objective(options.oracle, options.oracle_timeout), "oracle " + options.oracle};
  }
  const search::Traffic traffic = search::load_traffic(options.traffic, variables);
  return {search::objective_from(traffic.objective()), "traffic " + search::write_traffic(traffic),
          traffic.upper_bound()};
}

struct StatusWords {
  const char* key;
  const char* sentence;
};

StatusWords status_words(Optimizer::Status status) {
  switch (status) {
    case Optimizer::Status::kExhausted:
      return {"exhausted", "The formula has no other solution, so this is the optimum.\n"};
    case Optimizer::Status::kUnsatisfiable: return {"unsatisfiable", "The formula is unsatisfiable.\n"};
    case Optimizer::Status::kGaveUp:
      return {"gave-up",
              "The method gave up looking for solutions. There may be some that it didn't find.\n"};
    default: return {"budget-spent", ""};
  }
}

std::string optimize_json(const Optimizer& optimizer, const OptimizeOptions& options,
                          std::optional<double> bound) {
  const std::optional<Optimizer::Best> best = optimizer.best();
  return fmt::format(
      R"({{"schema": 1, "value": {}, "evaluations": {}, "rounds": {}, "method": "{}", "status": "{}", {}"solution": {}}})",
      best ? fmt::to_string(best->value) : "null", optimizer.evaluations(), optimizer.rounds(),
      options.method, status_words(optimizer.status()).key,
      bound ? fmt::format(R"("upper_bound": {}, )", *bound) : "",
      best ? fmt::format("[{}]", fmt::join(best->solution, ", ")) : "null");
}

std::string optimize_text(const Optimizer& optimizer, std::optional<double> bound) {
  std::string text;
  if (const std::optional<Optimizer::Best> best = optimizer.best()) {
    text = fmt::format("Best value: {}", best->value);
    if (bound > 0)
      text += fmt::format(" ({} of the bound that ignores the clauses)",
                          percent(best->value / bound.value_or(1)));
    text += fmt::format("\nAsked: {} in {}\nSolution: {}\n", count_of(optimizer.evaluations(), "solution"),
                        count_of(optimizer.rounds(), "round"), fmt::join(best->solution, " "));
  }
  return text + status_words(optimizer.status()).sentence;
}

int run_optimize(const OptimizeOptions& options) {
  if (options.traffic.empty() == options.oracle.empty()) {
    throw InputError("give exactly one of --traffic FILE and --oracle COMMAND");
  }
  const Notices notices = console_notices();
  const search::Formula formula = search::read_dimacs(options.cnf, notices);
  Optimizer optimizer(formula.variables, formula.clauses,
                      {options.method, static_cast<int>(options.rounds), static_cast<int>(options.batch),
                       static_cast<std::uint64_t>(options.seed)});
  std::optional<Journal> journal;
  ObjectiveSource source = open_objective(options, formula.variables);
  if (!options.journal.empty()) {
    Journal& opened =
        journal.emplace(options.journal, "optimize\n" + search::write_dimacs(formula) + source.identity);
    if (opened.size() > 0)
      notices.warn(
          fmt::format("resuming with {} from {}", count_of(opened.size(), "answer"), options.journal));
    source.objective = search::journaled(std::move(source.objective), opened);
  }
  search::run_search(optimizer, source.objective, notices);
  if (options.json) {
    print_data(optimize_json(optimizer, options, source.upper_bound));
  } else {
    print_text(optimize_text(optimizer, source.upper_bound));
  }
  return kDone;
}

}  // namespace

Command optimize_command() {
  auto options = std::make_shared<OptimizeOptions>();
  return {
      .name = "optimize",
      .summary = "Find a high-valued solution of a CNF formula in few questions",
      .details =
          "The oracle is started once. Each round it reads a line {\"solutions\": [[1, -2, 3], ...]} and\n"
          "answers with a line {\"values\": [12.5, ...]}, then flushes. Larger is better.",
      .options =
          {{"CNF", &options->cnf, "The formula in DIMACS, or - for standard input", "", true},
           {"--traffic", &options->traffic, "A traffic table; binomial:SEED or power-law:SEED generates one",
            "FILE"},
           {"--oracle", &options->oracle, "A shell command that gives the values", "COMMAND"},
           {"--oracle-timeout",
            &options->oracle_timeout,
            "How long one round's answer may take",
            "SECONDS",
            false,
            {},
            {{0.001, 1e7}}},
           {"--journal", &options->journal, "Keep each answer here, and resume from it", "FILE"},
           {"--method", &options->method, "How to search", "M", false, search::method_names()},
           {"--rounds", &options->rounds, "Rounds of questions", "N", false, {}, {{1, search::kMaxRounds}}},
           {"--batch", &options->batch, "Solutions a round", "N", false, {}, {{1, search::kMaxBatch}}},
           {"--seed", &options->seed, "One seed gives one result", "N"},
           {"--json", &options->json, "Print JSON"}},
      .run = [options] { return run_optimize(*options); }};
}

}  // namespace satbo::cli
