// How much of the optimum each question buys, on the paper's formulas.
#include <fmt/core.h>

#include "bench/search/exact_optimum.hpp"
#include "bench/search/trial.hpp"
#include "search/objective/generators.hpp"

namespace satbo::bench {
namespace {

using ProblemMaker = SearchProblem (*)(const PaperInstance&, Random&);

SearchProblem against_optimum(const search::Formula& formula, const search::Polynomial& objective) {
  return {formula, objective, exact_optimum(formula, objective)};
}

SearchProblem table_as_given(const PaperInstance& instance, Random& /*random*/) {
  return traffic_problem(instance.formula, instance.traffic);
}

/// The given tables put every heavy entry on a negative literal, which would flatter a lean to false.
SearchProblem table_shuffled(const PaperInstance& instance, Random& random) {
  search::Traffic traffic = instance.traffic;
  random.shuffle(traffic.entries);
  return against_optimum(instance.formula, traffic.objective());
}

SearchProblem table_with_noise(const PaperInstance& instance, Random& /*random*/) {
  SearchProblem problem = traffic_problem(instance.formula, instance.traffic);
  problem.answer = [](double merit, Random& noise) { return merit * (1 + 0.05 * noise.normal()); };
  return problem;
}

SearchProblem generated_segments(const PaperInstance& instance, Random& random) {
  const int variables = instance.formula.variables;
  return against_optimum(instance.formula, search::segment_objective(variables, variables / 2, random));
}

struct BudgetCase {
  const char* objective;
  const char* kind;
  ProblemMaker make;
  int batch;
  const char* score;
};

constexpr auto kBudgetCases = std::to_array<BudgetCase>({
    {"binomial", "binomial", table_as_given, 30, "Θ"},
    {"binomial", "binomial", table_as_given, 6, "Θ"},
    {"binomial", "binomial", table_as_given, 3, "Θ"},
    {"power-law, entries shuffled", "power-law", table_shuffled, 30, "% of the optimum"},
    {"generated segments", "binomial", generated_segments, 30, "% of the optimum"},
    {"binomial, 5% noise", "binomial", table_with_noise, 30, "Θ of the true value"},
});

}  // namespace

std::vector<Table> adaptive_suite(const Context& context) {
  const std::vector<std::string> methods{"adaptive", "sat-bo", "sampling"};
  const std::vector<std::uint64_t> seeds = trial_seeds(context);
  const int rounds = context.quick ? 4 : 15;
  Table table{fmt::format("Scores in {} rounds", rounds), {"Objective", "Evaluations", "Score"}};
  table.columns.insert(table.columns.end(), methods.begin(), methods.end());
  for (const BudgetCase& budget : kBudgetCases) {
    const std::vector<PaperInstance> instances = paper_instances(context, budget.kind);
    std::vector<double> sums(methods.size());
    Random random(context.seed);
    for (const PaperInstance& instance : instances) {
      context.notices.progress(fmt::format("{} on {}", budget.objective, instance.name));
      for (const std::uint64_t seed : seeds) {
        const SearchProblem problem = budget.make(instance, random);
        for (std::size_t at = 0; at < methods.size(); ++at) {
          sums[at] += run_trial(problem, {methods[at], rounds, budget.batch, seed}).back();
        }
      }
    }
    table.rows.push_back({budget.objective, Cell(rounds * budget.batch, 0), budget.score});
    for (const double sum : sums)
      table.rows.back().emplace_back(sum / static_cast<double>(instances.size() * seeds.size()), 2);
    table.note = fmt::format("Each figure is the mean of {} runs. Z3 proves each optimum.",
                             instances.size() * seeds.size());
  }
  return {table};
}

}  // namespace satbo::bench
