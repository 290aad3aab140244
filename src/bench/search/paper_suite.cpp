// The tables of Luo et al., "SAT-BO", measured again beside the figures that they print.
#include <fmt/core.h>

#include <array>
#include <numeric>

#include "base/files.hpp"
#include "bench/search/plot.hpp"
#include "bench/search/trial.hpp"

namespace satbo::bench {
namespace {

struct PaperMethod {
  const char* name;
  bool plotted;
  /// As the paper prints them: best and mean, for binomial and then for power-law traffic.
  std::array<const char*, 4> published;
};

constexpr auto kPaperMethods = std::to_array<PaperMethod>({
    {"adaptive", true, {"", "", "", ""}},
    {"sat-bo", true, {"92.75", "87.40", "99.60", "99.28"}},
    {"sat-bo-plain", true, {"86.68", "82.11", "99.60", "98.46"}},
    {"sat-bo-no-rb", false, {"88.90", "83.71", "99.13", "98.62"}},
    {"sat-bo-no-rfdv", false, {"90.16", "85.56", "99.61", "98.94"}},
    {"sat-bo-no-rfiv", false, {"90.30", "84.74", "98.58", "98.44"}},
    {"walksat-bo", true, {"83.51", "80.08", "88.58", "81.78"}},
    {"sampling", true, {"71.67", "58.64", "69.51", "55.87"}},
    {"random", false, {"21.00", "19.56", "18.58", "17.25"}},
});

/// Θ by instance, and by round.
struct MethodScores {
  std::vector<double> best;
  std::vector<double> mean;
  std::vector<double> curve;
};

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

MethodScores score_method(const Context& context, const std::vector<PaperInstance>& instances,
                          const char* method) {
  OptimizerOptions options{.method = method};
  if (context.quick) options.rounds = 4;
  const std::vector<std::uint64_t> seeds = trial_seeds(context);
  MethodScores scores{.curve = std::vector<double>(options.rounds)};
  for (const PaperInstance& instance : instances) {
    context.notices.progress(fmt::format("{} on {}", method, instance.name));
    std::vector<double> finals;
    for (const std::uint64_t seed : seeds) {
      options.seed = seed;
      const std::vector<double> run = run_trial(traffic_problem(instance.formula, instance.traffic), options);
      for (int round = 0; round < options.rounds; ++round) {
        scores.curve[round] += run[round] / static_cast<double>(seeds.size() * instances.size());
      }
      finals.push_back(run.back());
    }
    scores.best.push_back(std::ranges::max(finals));
    scores.mean.push_back(mean_of(finals));
  }
  return scores;
}

void add_traffic_tables(const Context& context, const std::string& kind, std::vector<Table>& tables) {
  const std::vector<PaperInstance> instances = paper_instances(context, kind);
  Table each{"Mean Θ by instance, " + kind + " traffic",
             {"Instance", "Optimum", "Paper's best", "Paper's mean"}};
  std::vector<double> optima;
  for (const PaperInstance& instance : instances) {
    each.rows.push_back(
        {instance.name, {instance.optimum, 2}, {instance.paper_best, 2}, {instance.paper_mean, 1}});
    optima.push_back(instance.optimum);
  }
  const Cell optimum(mean_of(optima), 2);
  Table overall{"Θ, " + kind + " traffic",
                {"Method", "Best of the seeds", "Mean", "Paper's best", "Paper's mean"},
                {{"exact optimum", optimum, optimum, "", ""}},
                fmt::format("Means over {} instances; the paper's are over its 30.", instances.size())};
  const std::size_t published = kind == "binomial" ? 0 : 2;
  std::vector<Curve> curves;
  for (const PaperMethod& method : kPaperMethods) {
    const MethodScores scores = score_method(context, instances, method.name);
    overall.rows.push_back({method.name,
                            {mean_of(scores.best), 2},
                            {mean_of(scores.mean), 2},
                            method.published[published],
                            method.published[published + 1]});
    each.columns.emplace_back(method.name);
    for (std::size_t at = 0; at < instances.size(); ++at) each.rows[at].emplace_back(scores.mean[at], 2);
    if (method.plotted) curves.push_back({method.name, scores.curve});
  }
  tables.insert(tables.end(), {overall, each});
  if (context.plots.empty()) return;
  write_file(fmt::format("{}/convergence-{}.svg", context.plots, kind),
             convergence_plot("Mean Θ of the best solution so far, " + kind + " traffic", curves,
                              mean_of(optima), OptimizerOptions{}.batch));
}

}  // namespace

std::vector<Table> paper_suite(const Context& context) {
  std::vector<Table> tables;
  for (const char* kind : {"binomial", "power-law"}) add_traffic_tables(context, kind, tables);
  return tables;
}

}  // namespace satbo::bench
