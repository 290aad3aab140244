#include "bench/search/trial.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "search/dimacs.hpp"
#include "search/objective/objective.hpp"
#include "search/words.hpp"

namespace satbo::bench {

std::vector<PaperInstance> paper_instances(const Context& context, const std::string& kind) {
  const auto path = [&](const std::string& name) {
    return context.data_path("data/paper-benchmark/" + name);
  };
  const std::string index = read_file(path("optimum.tsv"), search::kMaxTrafficBytes);
  std::vector<PaperInstance> instances;
  std::string_view text = index;
  for (int number = 1; !text.empty() && !(context.quick && instances.size() == 2); ++number) {
    std::string_view line = search::take_line(text);
    const std::string name(search::take_word(line));
    if (search::take_word(line) != kind) continue;
    const auto figure = [&] {
      if (const auto value = search::parse_number<double>(search::take_word(line))) return *value;
      throw InputError(
          fmt::format("{}:{}: expected five numbers after the traffic's kind", path("optimum.tsv"), number));
    };
    const double upper_bound = figure();
    const double optimum = figure();
    figure();  // The optimum again, as a rounded percentage.
    search::Formula formula = search::normalized(search::read_dimacs(path("cnf/" + name + ".cnf")));
    search::Traffic traffic =
        search::load_traffic(path(fmt::format("{}/{}.txt", kind, name)), formula.variables);
    instances.push_back(
        {name, std::move(formula), std::move(traffic), 100 * optimum / upper_bound, figure(), figure()});
  }
  if (instances.empty()) throw InputError(fmt::format("{}: lists no {} instance", path("optimum.tsv"), kind));
  return instances;
}

std::vector<std::uint64_t> trial_seeds(const Context& context) {
  if (context.quick) return {context.seed};
  return {context.seed, context.seed + 1, context.seed + 2};
}

SearchProblem traffic_problem(const search::Formula& formula, const search::Traffic& traffic) {
  return {formula, traffic.objective(), traffic.upper_bound()};
}

std::vector<double> run_trial(const SearchProblem& problem, const OptimizerOptions& options) {
  Random noise(~options.seed);
  const search::Objective objective = search::objective_from(
      [&](const search::Assignment& solution) { return problem.answer(problem.merit(solution), noise); });
  Optimizer optimizer(problem.formula.variables, problem.formula.clauses, options);
  std::vector<double> scores;
  for (int round = 0; round < options.rounds; ++round) {
    optimizer.tell(objective(optimizer.ask()));
    const std::optional<Optimizer::Best> best = optimizer.best();
    const double merit = best ? problem.merit(search::to_assignment(best->solution)) : problem.bottom;
    scores.push_back(100 * (merit - problem.bottom) / (problem.top - problem.bottom));
  }
  return scores;
}

}  // namespace satbo::bench
