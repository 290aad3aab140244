// Real logs, each with the rules that an owner would have, and attacks on the holes that those leave.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "audit/audit.hpp"
#include "audit/harden/harden.hpp"
#include "base/text.hpp"
#include "bench/attacks.hpp"
#include "bench/child.hpp"
#include "bench/large/loading.hpp"
#include "bench/large/printed_audit.hpp"
#include "bench/owners_labels.hpp"
#include "bench/suite.hpp"
#include "log/file_log.hpp"
#include "report/finding_words.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {
namespace {

/// A hole is closed by patches that reject this share of its attacks.
constexpr double kShareRejected = 0.8;

struct OwnersLog {
  std::string name;
  std::string rules;
  std::string log;
  /// Empty where no holes are known.
  std::string attacks;
  /// By which it is cut in half. Empty if the file is in that order. The product is not told.
  std::string time;
};

struct Business {
  rules::RuleSet rules;
  std::shared_ptr<log::Table> table;
  /// By hole.
  std::map<std::string, std::vector<rules::Row>> attacks;
};

Business load_business(const OwnersLog& source, const Context& context) {
  const rules::RuleFile file = rules::parse_rules(rules::read_source(context.data_path(source.rules), {}));
  Business business{
      .table = std::dynamic_pointer_cast<log::Table>(log::open_file(context.data_path(source.log), file))};
  business.rules = bind_rules(file, business.table->schema());
  if (source.attacks.empty()) return business;
  // A few rows can't show their types, so they take the log's.
  rules::RuleFile typed;
  for (const rules::Field& field : business.rules.schema) {
    if (field.type == rules::Type::Number || field.type == rules::Type::Text)
      typed.declarations.push_back({.name = field.name, .type = field.type, .declared_at = 0});
  }
  const auto attacks = std::dynamic_pointer_cast<log::Table>(
      log::open_file(context.data_path(source.attacks), typed, {.date_order = log::DateOrder::MonthFirst}));
  for (std::size_t i = 0; i < attacks->size(); ++i) {
    const rules::Row row = attacks->row(i);
    business.attacks[std::get<std::string>(row[0])].emplace_back(row.begin() + 1, row.end());
  }
  return business;
}

rules::Expr renamed(const rules::Expr& expr, const rules::Schema& schema) {
  rules::Node node = *expr;
  if (node.op == rules::Op::Field) node.name = schema[node.field].name;
  for (rules::Expr& arg : node.args) arg = renamed(arg, schema);
  return make(std::move(node));
}

/// With the columns called c1, c2 and so on.
Business without_names(Business business) {
  rules::Schema& schema = business.rules.schema;
  for (std::size_t field = 0; field < schema.size(); ++field)
    schema[field].name = fmt::format("c{}", field + 1);
  for (rules::Rule& rule : business.rules.rules)
    rule = {rule.name, renamed(rule.precondition, schema), renamed(rule.body, schema)};
  log::TableBuilder builder(schema);
  for (std::size_t row = 0; row < business.table->size(); ++row) builder.add(business.table->row(row));
  business.table = std::make_shared<log::Table>(builder.finish());
  return business;
}

std::vector<std::string> holes_left(const Business& business, const std::vector<rules::Rule>& patches) {
  std::vector<std::string> open;
  for (const auto& [hole, rows] : business.attacks) {
    const auto rejected = attacks_stopped(patches, rows);
    if (static_cast<double>(rejected) < kShareRejected * static_cast<double>(rows.size()))
      open.push_back(hole);
  }
  return open;
}

std::vector<rules::Rule> first_screen(const audit::Report& report) {
  std::vector<rules::Rule> patches;
  for (std::size_t i = 0; i < std::min(report.findings.size(), report::kFindingsShown); ++i)
    patches.insert(patches.end(), report.findings[i].patches.begin(), report.findings[i].patches.end());
  return patches;
}

Cell count_cell(std::size_t count) {
  return {static_cast<double>(count), 0};
}

std::vector<Cell> findings_row(const std::string& name, const Business& business, const ChildRun& run) {
  const audit::Report report = audit::audit_log(business.rules, *business.table, {});
  const Business nameless = without_names(business);
  const std::vector<std::string> open = holes_left(business, first_screen(report));
  const std::vector<std::string> open_nameless =
      holes_left(business, first_screen(audit::audit_log(nameless.rules, *nameless.table, {})));
  const std::size_t holes = business.attacks.size();
  std::size_t worthwhile = 0;
  std::size_t unlabelled = 0;
  for (std::size_t i = 0; i < std::min(report.findings.size(), report::kFindingsShown); ++i) {
    const std::optional<bool> label = is_worthwhile(report.findings[i].title);
    worthwhile += label == true ? 1 : 0;
    unlabelled += label ? 0 : 1;
  }
  return {name,
          count_cell(holes),
          count_cell(holes - open.size()),
          count_cell(holes - open_nameless.size()),
          count_cell(worthwhile),
          count_cell(unlabelled),
          count_cell(report.findings.size()),
          count_cell(std::ranges::count(run.out, '\n')),
          {run.wall_seconds, 1},
          join(open, ", "),
          join(open_nameless, ", ")};
}

std::vector<Cell> hardening_row(const OwnersLog& source, const Business& business) {
  const log::Table& table = *business.table;
  std::vector<std::size_t> order(table.size());
  std::iota(order.begin(), order.end(), 0);
  if (const std::optional<std::size_t> time = find_field(table.schema(), source.time))
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return table.value(row, *time); });
  const auto half = order.begin() + std::ssize(order) / 2;
  log::Table first = table.select({order.begin(), half});
  log::Table second = table.select({half, order.end()});
  const audit::Deadline start(0);
  const audit::Hardening hardening = audit::harden(business.rules, first, {});
  const double seconds = -start.seconds_left();
  std::vector<rules::Rule> enforced;
  enforced.reserve(hardening.patches.size());
  for (const audit::Patch& patch : hardening.patches) enforced.push_back(patch.rule);
  const rules::Expr accepted = acceptance(business.rules.rules);
  const std::vector<log::Count> counts =
      second.with_windows(hardening.schema)
          ->count({accepted, rules::all_of({accepted, acceptance(enforced)})});
  const std::vector<std::string> open = holes_left(business, enforced);
  return {source.name,
          count_cell(enforced.size()),
          count_cell(hardening.watches.size()),
          {100 * hardening.estimate, 3},
          {100 - 100 * static_cast<double>(counts[1]) / static_cast<double>(counts[0]), 3},
          hardening.drifts_too_much() ? "yes" : "no",
          count_cell(business.attacks.size()),
          count_cell(business.attacks.size() - open.size()),
          {seconds, 1},
          join(open, ", ")};
}

std::vector<OwnersLog> logs_with_holes() {
  std::vector<OwnersLog> sources;
  for (const std::string name : {"payroll", "purchase-cards", "lending-club", "iowa-liquor", "shipments"}) {
    const std::string folder = "data/owners/" + name;
    sources.push_back({name, folder + "/owner.rules", folder + "/log.csv", folder + "/attacks.csv"});
  }
  return sources;
}

}  // namespace

std::vector<Table> sampled_suite(const Context& context) {
  constexpr std::size_t kSmallSample = 2000;
  const PostgresqlServer server;
  Table table{"Known holes that the first ten findings close, in PostgreSQL with --sample 2000",
              {"Log", "Holes", "Closed in the file", "Closed in the table", "Method", "Scans", "Open"}};
  for (const OwnersLog& source : logs_with_holes()) {
    context.notices.progress(source.name);
    const Business business = load_business(source, context);
    const std::string name = fmt::format("log{}", table.rows.size());
    load_into_postgresql(*business.table, server.url(), name);
    const nlohmann::json report =
        nlohmann::json::parse(run_self({"audit", context.data_path(source.rules), server.url(), "--table",
                                        name, "--sample", std::to_string(kSmallSample), "--json"})
                                  .out);
    const std::vector<std::string> open =
        holes_left(business, leading_patches(report, business.rules.schema));
    const std::size_t holes = business.attacks.size();
    const std::size_t open_in_file =
        holes_left(business, first_screen(audit::audit_log(business.rules, *business.table, {}))).size();
    table.rows.push_back({source.name, count_cell(holes), count_cell(holes - open_in_file),
                          count_cell(holes - open.size()), report.value("method", ""),
                          count_cell(report.at("queries")), join(open, ", ")});
    if (context.quick) break;
  }
  return {table};
}

std::vector<Table> owners_suite(const Context& context) {
  std::vector<OwnersLog> sources = logs_with_holes();
  sources.push_back({"taxi", "cases/taxi.rules", "data/nyc-taxi/yellow-2019-01.csv", "", "pickup_datetime"});
  sources.push_back({"czech-bank", "cases/czech-bank.rules", "data/czech-bank/transactions.csv", "", "date"});
  if (context.quick) sources.resize(1);
  Table findings{"Known holes that the first ten findings close",
                 {"Log", "Holes", "Closed", "Closed without names", "Worthwhile of ten", "Unlabelled",
                  "Findings", "Lines", "Wall s", "Open", "Open without names"}};
  findings.note = fmt::format(
      "A hole is closed by patches that reject {} of its attacks. The holes and attacks are model-written, "
      "and worthwhile findings model-labelled.",
      percent(kShareRejected));
  Table hardened{"Hardened on the first half by time",
                 {"Log", "Rules", "Watches", "Expected %", "Second half blocked %", "Warned of drift",
                  "Holes", "Closed by rules", "Wall s", "Open"}};
  for (const OwnersLog& source : sources) {
    context.notices.progress(source.name);
    const ChildRun run = run_self({"audit", context.data_path(source.rules), context.data_path(source.log)});
    const Business business = load_business(source, context);
    findings.rows.push_back(findings_row(source.name, business, run));
    hardened.rows.push_back(hardening_row(source, business));
  }
  return {findings, hardened};
}

}  // namespace satbo::bench
