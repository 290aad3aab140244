#pragma once

#include <functional>

#include "bench/suite.hpp"
#include "satbo/optimizer.hpp"
#include "search/objective/traffic.hpp"

namespace satbo::bench {

/// One of the paper's formulas with one kind of traffic. Figures are percentages of the traffic's upper
/// bound.
struct PaperInstance {
  std::string name;
  search::Formula formula;
  search::Traffic traffic;
  double optimum;
  double paper_best;
  double paper_mean;
};

/// Smallest first; only the first two if the context is quick. `kind` is "binomial" or "power-law".
std::vector<PaperInstance> paper_instances(const Context& context, const std::string& kind);

/// Three, or one if the context is quick.
std::vector<std::uint64_t> trial_seeds(const Context& context);

using Merit = std::function<double(const search::Assignment&)>;

struct SearchProblem {
  search::Formula formula;
  /// What a solution is truly worth.
  Merit merit;
  /// The merits that score 100 and 0.
  double top = 1;
  double bottom = 0;
  /// What the optimiser is told of a merit.
  std::function<double(double, Random&)> answer = [](double worth, Random&) { return worth; };
};

/// Scored as the paper's Θ.
SearchProblem traffic_problem(const search::Formula& formula, const search::Traffic& traffic);

/// After each round, the score of the solution that the optimiser would report; 0 while it has none.
std::vector<double> run_trial(const SearchProblem& problem, const OptimizerOptions& options);

}  // namespace satbo::bench
