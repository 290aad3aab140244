#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "audit/audit.hpp"
#include "base/files.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "bench/attacks.hpp"
#include "bench/child.hpp"
#include "bench/suite.hpp"
#include "bench/worlds/production.hpp"
#include "bench/worlds/world.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::bench {
namespace {

constexpr std::size_t kRulesRemoved = 40;

/// Keeps nothing in memory, as a child's peak starts at its parent's size.
void write_world(const WorkFolder& folder, const Context& context) {
  const ProductionWorld world =
      context.quick ? production_world(10, 5000, context.seed) : production_world(120, 200'000, context.seed);
  std::vector<std::size_t> order(world.rules.size());
  std::iota(order.begin(), order.end(), 0);
  Random(context.seed).shuffle(order);
  std::sort(order.begin() + kRulesRemoved, order.end());
  std::string rules;
  std::string attacks = world.csv.substr(0, world.csv.find('\n') + 1);
  for (std::size_t i = 0; i < order.size(); ++i)
    (i < kRulesRemoved ? attacks : rules) +=
        i < kRulesRemoved ? world.attacks[order[i]] : world.rules[order[i]] + "\n";
  write_file(folder.path("all.rules"), rules);
  write_file(folder.path("log.csv"), world.csv);
  write_file(folder.path("attacks.csv"), attacks);
}

/// The least of a few runs, which is the one that was disturbed least.
ChildRun quickest_run(const std::vector<std::string>& arguments) {
  ChildRun best = run_self(arguments);
  for (int again = 0; again < 2; ++again) {
    if (ChildRun run = run_self(arguments); run.wall_seconds < best.wall_seconds) best = std::move(run);
  }
  return best;
}

Table size_table(const Context& context) {
  const WorkFolder folder;
  write_world(folder, context);
  const ChildRun check = quickest_run({"check", folder.path("all.rules"), folder.path("log.csv")});
  const ChildRun audit = quickest_run({"audit", folder.path("all.rules"), folder.path("log.csv"), "--json"});
  const Json findings = Json::parse(audit.out)["findings"];
  std::string patches;
  for (const Json& finding : findings) {
    for (const Json& patch : finding["patches"]) patches += patch.get<std::string>() + "\n";
  }
  write_file(folder.path("patches.rules"), patches);
  const Json passed =
      Json::parse(run_self({"check", folder.path("patches.rules"), folder.path("attacks.csv"), "--json"})
                      .out)["accepted"];
  return {"A generated rule set of production size",
          {"Rules removed", "Back", "Findings", "check, wall s", "audit, wall s", "Ratio", "Ratio of CPU",
           "Peak MB"},
          {{{kRulesRemoved, 0},
            {kRulesRemoved - passed.get<double>(), 0},
            {static_cast<double>(findings.size()), 0},
            {check.wall_seconds, 2},
            {audit.wall_seconds, 2},
            {audit.wall_seconds / check.wall_seconds, 1},
            {audit.cpu_seconds / check.cpu_seconds, 1},
            {audit.peak_megabytes, 0}}},
          "120 product lines with 12 rules each, 100 fields and 200,000 rows. A rule is back if the patches "
          "reject an attack that only it stopped."};
}

/// The places of the first findings that stop most of each removed rule's fraud.
std::vector<Cell> fraud_row(const World& world, std::size_t first, std::size_t second,
                            const Context& context) {
  constexpr std::size_t kFraudsAHole = 40;
  const log::Table honest = world.generate(context.quick ? 4000 : 20'000, context.seed);
  rules::RuleSet rest = world.true_rules();
  std::vector<Cell> cells{world.name, rest.rules[first].name + ", " + rest.rules[second].name};
  rest.rules.erase(rest.rules.begin() + static_cast<std::ptrdiff_t>(second));
  rest.rules.erase(rest.rules.begin() + static_cast<std::ptrdiff_t>(first));
  rest.schema.push_back({.name = "is_fraud", .type = rules::Type::Boolean});
  log::TableBuilder builder(rest.schema);
  const auto add = [&](rules::Row row, bool is_fraud) {
    row.emplace_back(is_fraud);
    builder.add(row);
  };
  for (std::size_t row = 0; row < honest.size(); ++row) add(honest.row(row), false);
  std::vector<std::vector<rules::Row>> frauds;
  for (const std::size_t rule : {first, second}) {
    frauds.push_back(attacks_on(world, rule, honest, context.seed));
    frauds.back().resize(std::min(frauds.back().size(), kFraudsAHole));
    for (const rules::Row& row : frauds.back()) add(row, true);
  }
  log::Table table = builder.finish();
  const audit::Report report =
      audit::audit_log(rest, table, {.bad = field_ref(rest.schema, rest.schema.size() - 1)});
  for (const std::vector<rules::Row>& rows : frauds) {
    const auto found = std::ranges::find_if(report.findings, [&](const audit::Finding& finding) {
      return 10 * attacks_stopped(finding.patches, rows) >= 8 * rows.size();
    });
    cells.push_back(found == report.findings.end()
                        ? Cell("none")
                        : Cell(static_cast<double>(found - report.findings.begin() + 1), 0));
  }
  return cells;
}

}  // namespace

std::vector<Table> production_suite(const Context& context) {
  const Table size = size_table(context);
  Table fraud{"Labelled fraud through two planted holes",
              {"World", "Removed", "Place of the first", "Place of the second"}};
  fraud.note =
      "Each generated world loses its third and its last rule. 40 frauds use each hole, and --bad labels "
      "them.";
  for (const World& world : all_worlds()) {
    context.notices.progress(world.name);
    fraud.rows.push_back(fraud_row(world, 2, world.true_rules().rules.size() - 1, context));
  }
  return {size, fraud};
}

}  // namespace satbo::bench
