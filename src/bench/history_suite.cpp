// Takes one history rule out of a generated world, and sees whether the audit brings it back.
#include <fmt/core.h>

#include "audit/audit.hpp"
#include "base/text.hpp"
#include "bench/suite.hpp"
#include "bench/worlds/accounts.hpp"
#include "log/file_log.hpp"
#include "report/finding_words.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"

namespace satbo::bench {
namespace {

constexpr double kShareOfBreachesStopped = 0.8;
constexpr double kMostFreshBlocked = 0.001;

struct JudgedLog {
  rules::RuleSet rules;
  std::shared_ptr<log::Log> log;
};

JudgedLog judged_log(const std::string& text, const std::string& csv) {
  const rules::RuleFile file = rules::parse_rules({"world.rules", text});
  std::shared_ptr<log::Log> log = log::open_bytes(csv, "world.csv", file);
  rules::RuleSet set = bind_rules(file, log->schema());
  log = with_windows(std::move(log), set.schema);
  return {std::move(set), std::move(log)};
}

/// Of the rows that `rule` rejects, or of all if it is empty. The patches are read back as a user would paste
/// them.
double share_stopped_by(const audit::Finding& finding, const std::string& definitions,
                        const std::string& rule, const std::string& csv) {
  std::string text = definitions + rule;
  for (const rules::Rule& patch : finding.patches) text += print(patch, rules::Effect::Watch) + "\n";
  const JudgedLog judged = judged_log(text, csv);
  const rules::Expr among = rule.empty() ? rules::truth(true) : violation(judged.rules.rules.back());
  const std::vector<log::Count> counts =
      judged.log->count({among, rules::all_of({among, negate(acceptance(judged.rules.watches))})});
  return counts[0] == 0 ? 0 : static_cast<double>(counts[1]) / static_cast<double>(counts[0]);
}

}  // namespace

std::vector<Table> history_suite(const Context& context) {
  const std::size_t attempts = context.quick ? 6'000 : 30'000;
  std::vector<AccountWorld> worlds = account_worlds();
  Table table{"Removed history rules",
              {"World", "Removed", "Place", "Standing", "Breaches stopped %", "Fresh blocked %"}};
  std::size_t recovered = 0;
  for (const AccountWorld& world : worlds) {
    context.notices.progress(world.name);
    const std::string honest = world.traffic(attempts, context.seed);
    const std::string fresh = world.traffic(attempts, context.seed + 1);
    for (std::size_t limit = 0; limit < world.limits.size(); ++limit) {
      const std::string rest = world.rules_without(limit);
      const JudgedLog judged = judged_log(rest, honest);
      const audit::Report report = audit::audit_log(judged.rules, *judged.log, {});
      const std::string abused = world.traffic(attempts, context.seed + 2, limit);
      const rules::RuleSet removed = bind_alone(rules::parse_rules({"removed.rules", world.rule(limit)}));
      std::vector<Cell>& row = table.rows.emplace_back(
          std::vector<Cell>{world.name, removed.schema.back().name, "missed", "", "", ""});
      for (std::size_t i = 0; i < std::min(report.findings.size(), report::kFindingsShown); ++i) {
        const audit::Finding& finding = report.findings[i];
        if (!finding.witness().story) continue;
        const double stopped = share_stopped_by(finding, rest, world.rule(limit), abused);
        const double blocked =
            stopped < kShareOfBreachesStopped ? 1 : share_stopped_by(finding, rest, "", fresh);
        if (blocked > kMostFreshBlocked) continue;
        row = {row[0],
               row[1],
               {static_cast<double>(i + 1), 0},
               finding.is_rule() ? "rule" : "watch",
               {100 * stopped, 1},
               {100 * blocked, 3}};
        ++recovered;
        break;
      }
    }
  }
  table.note = fmt::format(
      "{} of {} came back: one of the first ten findings stops {} of the rows that break the removed rule in "
      "traffic generated without it, and blocks at most {} of fresh honest traffic. Each log has {} "
      "attempts.",
      recovered, table.rows.size(), percent(kShareOfBreachesStopped), percent(kMostFreshBlocked),
      with_commas(attempts));
  return {table};
}

}  // namespace satbo::bench
