// Time and memory of the search: whole runs as child processes, and the solvers inside them.
#include <fmt/core.h>

#include "base/files.hpp"
#include "bench/child.hpp"
#include "bench/search/exact_optimum.hpp"
#include "bench/search/trial.hpp"
#include "search/adaptive/maximiser.hpp"
#include "search/dimacs.hpp"
#include "search/objective/generators.hpp"

namespace satbo::bench {
namespace {

void add_run_costs(const Context& context, const std::string& label,
                   const std::vector<PaperInstance>& instances, Table& table) {
  const WorkFolder folder;
  for (const char* method : {"adaptive", "sat-bo"}) {
    double seconds = 0;
    double slowest = 0;
    double megabytes = 0;
    for (const PaperInstance& instance : instances) {
      context.notices.progress(fmt::format("{} on {}", method, instance.name));
      write_file(folder.path("formula"), search::write_dimacs(instance.formula));
      write_file(folder.path("traffic"), search::write_traffic(instance.traffic));
      const ChildRun run =
          run_self({"optimize", folder.path("formula"), "--traffic", folder.path("traffic"), "--method",
                    method, "--rounds", context.quick ? "2" : "15", "--seed", std::to_string(context.seed)});
      seconds += run.cpu_seconds / static_cast<double>(instances.size());
      slowest = std::max(slowest, run.cpu_seconds);
      megabytes = std::max(megabytes, run.peak_megabytes);
    }
    table.rows.push_back({label, method, {seconds, 2}, {slowest, 2}, {megabytes, 0}});
  }
}

Table sampler_costs(const Context& context, const std::vector<PaperInstance>& instances) {
  double total = 0;
  double slowest = 0;
  double differing = 0;
  for (const PaperInstance& instance : instances) {
    Random random(context.seed);
    const double start = thread_seconds();
    search::Sampler sampler(instance.formula, random);
    const std::vector<search::Assignment> solutions = sampler.draw(30, sampler.no_preferences());
    const double milliseconds = 1000 * (thread_seconds() - start);
    total += milliseconds;
    slowest = std::max(slowest, milliseconds);
    double differences = 0;
    for (const search::Assignment& one : solutions) {
      for (const search::Assignment& other : solutions) {
        for (std::size_t index = 0; index < one.size(); ++index) differences += one[index] ^ other[index];
      }
    }
    differing += 100 * differences / static_cast<double>(solutions.size() * (solutions.size() - 1)) /
                 instance.formula.variables;
  }
  const auto count = static_cast<double>(instances.size());
  return {"30 solutions from the sampler",
          {"Mean ms", "Slowest ms", "Variables that differ between two solutions, %"},
          {{{total / count, 2}, {slowest, 2}, {differing / count, 1}}}};
}

Table maximiser_costs(const Context& context, const std::vector<PaperInstance>& instances) {
  const std::vector<int> efforts{search::kQuickSweeps, search::kThoroughSweeps};
  const std::vector<std::string> solvers{"annealing, for a draw", "annealing, for the mean", "Z3, exact"};
  std::vector<double> seconds(solvers.size());
  std::vector<double> shares(solvers.size());
  Random random(context.seed);
  for (const PaperInstance& instance : instances) {
    const int variables = instance.formula.variables;
    search::Polynomial guess = instance.traffic.objective();
    guess.add(search::segment_objective(variables, 20, random), 10);
    search::Sampler sampler(instance.formula, random);
    search::Maximiser maximiser(instance.formula, sampler, random);
    const search::Assignment origin = sampler.draw(1, sampler.no_preferences()).at(0);
    std::vector<double> values;
    for (std::size_t at = 0; at < solvers.size(); ++at) {
      const double start = thread_seconds();
      values.push_back(at < efforts.size()
                           ? guess(maximiser.maximise({guess, {}, origin}, origin, efforts[at]))
                           : exact_optimum(instance.formula, guess));
      seconds[at] += thread_seconds() - start;
    }
    for (std::size_t at = 0; at < solvers.size(); ++at) shares[at] += values[at] / values.back();
  }
  Table table{"Maximising a sum with 20 segments under the clauses",
              {"Solver", "Mean ms", "% of the optimum"}};
  const auto count = static_cast<double>(instances.size());
  for (std::size_t at = 0; at < solvers.size(); ++at) {
    table.rows.push_back({solvers[at], {1000 * seconds[at] / count, 1}, {100 * shares[at] / count, 3}});
  }
  return table;
}

}  // namespace

std::vector<Table> search_cost_suite(const Context& context) {
  const std::vector<PaperInstance> instances = paper_instances(context, "binomial");
  Table runs{"A run of satbo optimize", {"Formulas", "Method", "Mean CPU s", "Slowest CPU s", "Peak MB"}};
  add_run_costs(context, fmt::format("the paper's {}", instances.size()), instances, runs);
  // It stands in for the paper's largest formula, which was not published.
  Random random(context.seed);
  const PaperInstance largest{"v1341-c2632", search::rule_like_formula(1341, 2632, random),
                              search::binomial_traffic(1341, random)};
  add_run_costs(context, "generated, 1,341 variables and 2,632 clauses", {largest}, runs);
  return {runs, sampler_costs(context, instances), maximiser_costs(context, instances)};
}

}  // namespace satbo::bench
