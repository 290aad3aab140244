#include <fmt/core.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "audit/survey/mentions.hpp"
#include "audit/synthetic.hpp"
#include "bench/child.hpp"
#include "bench/suite.hpp"
#include "log/file_log.hpp"
#include "rules/binder.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {
namespace {

struct PublicLog {
  std::string name;
  std::string data;
};

struct LoadedLog {
  std::shared_ptr<log::Table> table;
  rules::RuleSet rules;
};

LoadedLog load_public_log(const PublicLog& source, const Context& context) {
  const rules::RuleFile file =
      rules::parse_rules(rules::read_source(context.data_path("cases/" + source.name + ".rules"), {}));
  auto table = std::dynamic_pointer_cast<log::Table>(log::open_file(context.data_path(source.data), file));
  return {table, bind_rules(file, table->schema())};
}

Cell whole_cell(std::uint64_t count) {
  return {static_cast<double>(count), 0};
}

Cell percent_cell(std::uint64_t part, std::uint64_t all, int decimals) {
  return {100 * static_cast<double>(part) / static_cast<double>(all), decimals};
}

double best_coverage(const audit::Report& report, std::size_t field, bool deep_only) {
  const auto best = std::ranges::find_if(report.gaps, [&](const audit::Gap& gap) {
    return gap.field() == field && !(deep_only && gap.shallow);
  });
  return best == report.gaps.end() ? 0 : report.share(best->covered);
}

std::vector<Cell> budget_row(const std::string& name, const LoadedLog& loaded, audit::Settings settings) {
  const std::vector<audit::Mentions> mentions = audit::find_mentions(loaded.rules);
  double worst = 1;
  double worst_deep = 1;
  std::size_t most_queries = 0;
  const std::uint64_t first_seed = settings.seed;
  for (std::size_t field = 0; field < mentions.size(); ++field) {
    if (!mentions[field].in_a_rule) continue;
    settings.fields = {field};
    const audit::Report exact = audit::audit_log(loaded.rules, *loaded.table, {.fields = {field}});
    for (settings.seed = first_seed; settings.seed < first_seed + 3; ++settings.seed) {
      const audit::Report found = audit::audit_log(loaded.rules, *loaded.table, settings);
      most_queries = std::max(most_queries, found.queries);
      for (const bool deep_only : {false, true}) {
        double& least = deep_only ? worst_deep : worst;
        if (const double target = best_coverage(exact, field, deep_only); target > 0)
          least = std::min(least, best_coverage(found, field, deep_only) / target);
      }
    }
  }
  return {name,
          settings.method,
          whole_cell(settings.sample_rows),
          {100 * worst, 1},
          {100 * worst_deep, 1},
          whole_cell(most_queries)};
}

}  // namespace

std::vector<Table> real_suite(const Context& context) {
  const std::vector<PublicLog> sources{{"taxi", "data/nyc-taxi/yellow-2019-01.csv"},
                                       {"czech-bank", "data/czech-bank/transactions.csv"},
                                       {"purchase-orders", "data/adventureworks/PurchaseOrderHeader.csv"},
                                       {"retailers", "data/retailers/retailers.csv"}};
  Table audits{"Whole audits",
               {"Log", "Rows", "Accepted", "Gaps", "Shallow", "CPU s", "Wall s", "Peak MB",
                "Synthetic accepted %", "Random value accepted %"}};
  Table budgets{"Budgeted methods: best gap, as a share of the exact method's",
                {"Log", "Method", "Sample", "All gaps %", "Without shallow %", "Rounds asked"}};
  budgets.note = "The worst case over the fields that the rules mention and three seeds, at 15 rounds of 30.";
  // Children first, while this process is small.
  std::vector<ChildRun> runs;
  runs.reserve(sources.size());
  for (const PublicLog& source : sources)
    runs.push_back(run_self(
        {"audit", context.data_path("cases/" + source.name + ".rules"), context.data_path(source.data)}));
  for (std::size_t i = 0; i < sources.size(); ++i) {
    context.notices.progress(sources[i].name);
    const LoadedLog loaded = load_public_log(sources[i], context);
    const audit::Report report = audit::audit_log(loaded.rules, *loaded.table, {});
    const audit::Synthetic synthetic = audit::synthesize(report, *loaded.table, 1000, context.seed);
    const auto shallow = static_cast<std::size_t>(std::ranges::count_if(report.gaps, &audit::Gap::shallow));
    audits.rows.push_back({sources[i].name,
                           whole_cell(report.rows),
                           whole_cell(report.accepted),
                           whole_cell(report.gaps.size() - shallow),
                           whole_cell(shallow),
                           {runs[i].cpu_seconds, 2},
                           {runs[i].wall_seconds, 2},
                           {runs[i].peak_megabytes, 0},
                           percent_cell(synthetic.accepted, synthetic.transactions.size(), 1),
                           percent_cell(synthetic.baseline_accepted, synthetic.transactions.size(), 1)});
    if (i >= (context.quick ? 0 : 2)) continue;
    for (const char* method : {"sat-bo", "adaptive"}) {
      for (const std::size_t sample : {audit::Settings().sample_rows, std::size_t{2000}}) {
        budgets.rows.push_back(budget_row(sources[i].name, loaded,
                                          {.method = method, .sample_rows = sample, .seed = context.seed}));
      }
    }
  }
  return {audits, budgets};
}

}  // namespace satbo::bench
