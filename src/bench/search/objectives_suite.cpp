// Whether one set of defaults serves objectives of many kinds, and budgets of odd shapes. It needs no outside
// data.
#include <fmt/core.h>

#include "bench/search/families.hpp"
#include "search/adaptive/maximiser.hpp"
#include "search/objective/generators.hpp"

namespace satbo::bench {
namespace {

/// Most families have no cheap exact optimum, so annealing with far more evaluations stands in for one.
double annealed_merit(const SearchProblem& problem, search::Sampler& sampler, double spread, int steps,
                      Random& random) {
  search::Maximiser moves(problem.formula, sampler, random);
  search::Assignment solution = sampler.draw(1, sampler.no_preferences()).at(0);
  double merit = problem.merit(solution);
  double best = merit;
  for (int step = 0; step < steps; ++step) {
    const double temperature = spread * std::pow(0.002, static_cast<double>(step) / steps);
    search::Assignment next = moves.mutate(solution, static_cast<int>(random.between(1, 2)));
    const double next_merit = problem.merit(next);
    if (next_merit < merit + temperature * std::log(1 - random.uniform())) continue;
    solution = std::move(next);
    merit = next_merit;
    best = std::max(best, merit);
  }
  return best;
}

SearchProblem family_problem(const Context& context, const Family& family, const search::Formula& formula,
                             Random& random) {
  SearchProblem problem{formula, family.make(formula.variables, random)};
  search::Sampler sampler(formula, random);
  std::vector<double> merits;
  for (const search::Assignment& solution : sampler.draw(500, sampler.no_preferences()))
    merits.push_back(problem.merit(solution));
  const auto count = static_cast<double>(merits.size());
  double variance = 0;
  for (const double merit : merits) problem.bottom += merit / count;
  for (const double merit : merits) variance += std::pow(merit - problem.bottom, 2) / count;
  const double spread = variance > 0 ? std::sqrt(variance) : 1;
  problem.top = std::max(problem.bottom + spread,
                         annealed_merit(problem, sampler, spread, context.quick ? 2000 : 50'000, random));
  problem.answer = [answer = family.answer, mean = problem.bottom, spread](double merit, Random& noise) {
    return answer((merit - mean) / spread, noise);
  };
  return problem;
}

std::vector<SearchProblem> family_problems(const Context& context, const Family& family) {
  Random random(context.seed);
  std::vector<SearchProblem> problems;
  for (const int variables : context.quick ? std::vector{40} : std::vector{60, 120, 240}) {
    const search::Formula rules =
        search::normalized(search::rule_like_formula(variables, 2 * variables, random));
    problems.push_back(family_problem(context, family, rules, random));
    problems.push_back(family_problem(context, family, search::one_hot_formula(variables, random), random));
  }
  return problems;
}

void add_method_scores(const std::vector<SearchProblem>& problems, OptimizerOptions options,
                       std::vector<Cell>& row) {
  for (const char* method : {"adaptive", "sat-bo", "sampling"}) {
    options.method = method;
    double sum = 0;
    for (const SearchProblem& problem : problems) sum += run_trial(problem, options).back();
    row.emplace_back(sum / static_cast<double>(problems.size()), 1);
  }
}

}  // namespace

std::vector<Table> objectives_suite(const Context& context) {
  const int rounds = context.quick ? 3 : 15;
  Table kinds{fmt::format("Generated objectives, {} rounds of 30", rounds),
              {"Objective", "adaptive", "sat-bo", "sampling"}};
  kinds.note = "0 is a random solution's mean, and 100 the best that a long run of annealing finds.";
  std::vector<SearchProblem> one_of_each;
  for (const Family& family : objective_families()) {
    context.notices.progress(family.name);
    const std::vector<SearchProblem> problems = family_problems(context, family);
    kinds.rows.push_back({family.name});
    add_method_scores(problems, {.rounds = rounds, .seed = context.seed}, kinds.rows.back());
    one_of_each.push_back(problems[problems.size() / 3]);
  }
  Table budgets{"Other budgets, mean over the objectives",
                {"Rounds × batch", "adaptive", "sat-bo", "sampling"}};
  for (const auto& [count, batch] : {std::pair{1, 30}, {5, 3}, {2, 100}, {10, 10}, {100, 1}, {30, 30}}) {
    if (context.quick && count * batch > 30) continue;
    budgets.rows.push_back({fmt::format("{} × {}", count, batch)});
    add_method_scores(one_of_each, {.rounds = count, .batch = batch, .seed = context.seed},
                      budgets.rows.back());
  }
  return {kinds, budgets};
}

}  // namespace satbo::bench
