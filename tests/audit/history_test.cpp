// Audits of rules with windows, and the findings about an account's history.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "audit/audit.hpp"
#include "audit/history/own_row.hpp"
#include "audit/history/walls.hpp"
#include "base/json.hpp"
#include "base/random.hpp"
#include "bench/worlds/accounts.hpp"
#include "log/file_log.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

/// A folder with a log, in which rules are audited, hardened and checked.
class Books {
 public:
  explicit Books(const std::string& csv) : log_(scratch_.write("log.csv", csv)) {}

  Outcome run(const std::string& command, const std::string& rules,
              std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(), {command, scratch_.write("x.rules", rules), log_});
    return run_satbo(flags);
  }

  /// By kind.
  std::multimap<std::string, Json> findings(const std::string& rules,
                                            std::vector<std::string> flags = {}) const {
    flags.emplace_back("--json");
    const Outcome outcome = run("audit", rules, flags);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    const Json report = Json::parse(outcome.out);
    std::multimap<std::string, Json> found;
    for (const Json& finding : report["findings"]) found.emplace(finding["kind"], finding);
    return found;
  }

  const Scratch& scratch() const { return scratch_; }

 private:
  Scratch scratch_;
  std::string log_;
};

Json only_finding(const std::multimap<std::string, Json>& findings, const std::string& kind) {
  EXPECT_EQ(findings.count(kind), 1U) << kind;
  return findings.contains(kind) ? findings.find(kind)->second : Json{{"patches", {""}}};
}

const bench::AccountWorld kCards = bench::account_worlds()[0];
const std::string& card_traffic() {
  static const std::string csv = kCards.traffic(4000, 1);
  return csv;
}

/// Forty accounts with a running balance, and the day's sum so far as a column.
std::string ledger_traffic() {
  Random random(5);
  std::string csv = "id,booked,account,kind,amount,balance,sum_day\n";
  std::map<std::size_t, std::int64_t> balances;
  std::map<std::pair<std::size_t, int>, std::int64_t> sums;
  for (int id = 1; id <= 1200; ++id) {
    const std::size_t account = random.below(40);
    const bool credit = random.chance(0.5);
    const std::int64_t cents = random.between(100, 50'000);
    const auto money = [](std::int64_t units) { return rules::Number::decimal(units, 2).to_string(2); };
    csv += fmt::format("{},{},K{},{},{},{},{}\n", id,
                       rules::format_date(rules::kSecondsPerDay * (20'000 + id / 40)), account,
                       credit ? "in" : "out", money(cents),
                       money(900'000 + (balances[account] += credit ? cents : -cents)),
                       money(sums[{account, id / 40}] += cents));
  }
  return csv;
}

TEST(History, ASearchWithNoTimeLeftIsReportedAsUnfinished) {
  const Books books(ledger_traffic());
  EXPECT_TRUE(books.findings("RULE cap: amount <= 500").contains("broken-ledger"));
  const Json late =
      Json::parse(books.run("audit", "RULE cap: amount <= 500", {"--time-limit", "0.000001", "--json"}).out);
  EXPECT_THAT(late["findings"].dump(), Not(HasSubstr("broken-ledger")));
  EXPECT_EQ(late["optimal"], false);
  EXPECT_THAT(late["caveat"].dump(), HasSubstr("time limit"));
}

TEST(History, ARadarCounterIsNamedAsTheLineThatItsKeyGetsPast) {
  Random random(1);
  std::string csv = "created,amount_in_usd,card_fingerprint\n";
  for (std::int64_t row = 0; row < 3000; ++row) {
    csv += fmt::format("{},{},c{}\n", rules::format_timestamp(1'700'000'000 + 450 * row),
                       random.between(1, 300), random.below(150));
  }
  const Scratch scratch;
  const Outcome outcome =
      run_satbo({"audit", scratch.write("x.radar", "Block if :total_charges_per_card_number_daily: > 5\n"),
                 scratch.write("log.csv", csv)});
  const std::size_t start = outcome.out.find("can be evaded through created");
  ASSERT_NE(start, std::string::npos) << outcome.out << outcome.err;
  EXPECT_THAT(outcome.out.substr(outcome.out.find("Through ", start), 40), HasSubstr("Gets past line 1."));
}

TEST(History, EveryTamperedRowPassesOnceItsWindowsAreWorkedOutAgain) {
  const rules::RuleFile file = rules::parse_rules(
      {"x.rules",
       "FIELD spent AS SUM(amount) OVER (PARTITION BY account, booked)\n"
       "RULE day: spent <= 1200\n"
       "RULE outs: COUNT(*) FILTER (WHERE kind = 'out') OVER (PARTITION BY account ORDER BY id ROWS 3 "
       "PRECEDING) < 4\n"
       "RULE low: MIN(balance) OVER (PARTITION BY account ORDER BY id ROWS 2 PRECEDING) >= 0\n"
       "RULE usual: amount <= 9 * MAX(amount) OVER (PARTITION BY account ORDER BY id RANGE BETWEEN 300 "
       "PRECEDING AND 1 PRECEDING)"});
  const auto plain = std::dynamic_pointer_cast<log::Table>(log::open_bytes(ledger_traffic(), "x.csv", file));
  const rules::RuleSet set = bind_rules(file, plain->schema());
  const log::Table wide = log::Table(*plain).widened(set.schema);
  const rules::RuleSet split = audit::split_off_own_row(set).rules;
  EXPECT_EQ(log::Table(wide).widened(split.schema).matches(acceptance(split)), wide.matches(acceptance(set)));

  const audit::Report report = audit::audit_log(set, *with_windows(plain, set.schema), {.top = 3});
  std::size_t raised = 0;
  for (const audit::Gap& gap : report.gaps) {
    const std::size_t changed = gap.example.row_number.value_or(0) - 1;
    log::TableBuilder builder(plain->schema());
    for (std::size_t row = 0; row < plain->size(); ++row)
      builder.add(row == changed ? gap.example.changed : plain->row(row));
    EXPECT_TRUE(accepts(set, builder.finish().widened(set.schema).row(changed))) << print(gap.patch);
    EXPECT_THAT(set.schema[gap.field()].name, Not(::testing::AnyOf("account", "booked", "id")));
    raised += set.schema[gap.field()].name == "amount" ? 1 : 0;
  }
  EXPECT_GT(raised, 0U);
}

TEST(History, ACounterInAPlainColumnGetsItsLineAndNoProof) {
  const Books books(ledger_traffic());
  const Outcome outcome = books.run("audit", "RULE day: sum_day <= 3000 RULE positive: amount > 0",
                                    {"--json", "--tamper", "amount"});
  const std::string line =
      "FIELD sum_day AS SUM(amount) OVER (PARTITION BY account, booked ORDER BY booked, id ROWS UNBOUNDED "
      "PRECEDING)";
  EXPECT_THAT(outcome.err, HasSubstr(line));
  EXPECT_THAT(outcome.out, Not(HasSubstr("\"proved\"")));
  EXPECT_EQ(books.run("check", line + " RULE day: sum_day <= 3000").err, "");
}

TEST(History, UnderWhereTheAuditAcceptsTheRowsThatCheckDoes) {
  const Books books(ledger_traffic());
  const auto accepted = [&](const char* command) {
    return Json::parse(books
                           .run(command, "RULE day: SUM(amount) OVER (PARTITION BY account, booked) <= 600",
                                {"--where", "kind = 'in'", "--json"})
                           .out)["accepted"];
  };
  EXPECT_EQ(accepted("audit"), accepted("check"));
}

TEST(History, ALedgerIsFoundUnlessItIsEnforcedOrTrusted) {
  const Books books(ledger_traffic());
  const Json finding = only_finding(books.findings("RULE funds: balance >= 0"), "broken-ledger");
  EXPECT_EQ(finding["standing"], "rule");
  const std::string patch = finding["patches"][0];
  EXPECT_THAT(patch, HasSubstr("LAG(balance) OVER (PARTITION BY account ORDER BY booked, id) + CASE WHEN "
                               "kind = 'in' THEN amount"));
  EXPECT_EQ(books.run("check", patch, {"--fail-on-reject"}).status, 0);
  EXPECT_FALSE(books.findings(patch).contains("broken-ledger"));
  EXPECT_FALSE(
      books.findings("FIELD balance DECIMAL(2) TRUSTED RULE funds: balance >= 0").contains("broken-ledger"));
}

TEST(History, ARemovedSumComesBackWithASequenceThatTheRulesAccept) {
  const Books books(card_traffic());
  const std::string page = books.scratch().path("x.html");
  const Json finding =
      only_finding(books.findings(kCards.rules_without(0), {"--html", page}), "split-payments");
  EXPECT_THAT(
      finding["patches"][0].get<std::string>(),
      HasSubstr(
          "SUM(amount) OVER (PARTITION BY card ORDER BY paid_at RANGE INTERVAL '1 day' PRECEDING) <= 1500"));
  EXPECT_EQ(finding["proof"], "replayed");
  const Json& last = finding["example"]["sequence"].back();
  EXPECT_TRUE(last["sent"] == true && last["accepted"] == true && last["stopped"] == true);
  EXPECT_GT(std::stod(last["counter"].get<std::string>()), 1500);
  EXPECT_THAT(books.scratch().read("x.html"), HasSubstr("class=\"step-sent\""));
}

TEST(History, EnforcedLimitsAreNoFindingsButTheirKeysAre) {
  const Books books(card_traffic());
  const std::multimap<std::string, Json> findings = books.findings(kCards.rules_without({}));
  EXPECT_FALSE(findings.contains("split-payments") || findings.contains("replay"))
      << only_finding(findings, "split-payments");
  std::string patches;
  for (const auto& [kind, finding] : findings) {
    for (const Json& patch : kind == "counter-evasion" ? finding["patches"] : Json::array())
      patches += patch.get<std::string>() + "\n";
  }
  EXPECT_THAT(patches, HasSubstr("card IS NOT NULL"));
  EXPECT_THAT(patches, HasSubstr("auth_ref = UPPER(auth_ref)"));
  EXPECT_FALSE(books.findings(kCards.rules_without({}) + patches).contains("counter-evasion"));
}

TEST(History, HardenAddsWindowRulesThatFreshTrafficPasses) {
  const Books books(card_traffic());
  const std::string rules = "RULE positive: amount > 0 RULE cap: amount <= 800\n";
  ASSERT_EQ(books.run("harden", rules, {"-o", books.scratch().path("hard.rules")}).status, 0);
  const std::string hardened = books.scratch().read("hard.rules");
  EXPECT_THAT(hardened, HasSubstr("RULE auth_ref_unique: COUNT(*) OVER (PARTITION BY auth_ref) = 1"));
  EXPECT_THAT(hardened, HasSubstr("RULE hourly_count_by_card"));
  const Json fresh = Json::parse(Books(kCards.traffic(4000, 2)).run("check", hardened, {"--json"}).out);
  EXPECT_LE(fresh["rows"].get<int>() - fresh["accepted"].get<int>(), 3);
  EXPECT_EQ(Books(kCards.traffic(4000, 2, 1)).run("check", hardened, {"--fail-on-reject"}).status, 1);
}

TEST(History, ABaselineCoversItsFindingsAndRedactionHidesTheirRows) {
  const Books books(card_traffic());
  const std::string rules = kCards.rule(0) + "RULE cap: amount <= 800";
  const std::string baseline = books.scratch().path("known.json");
  const Outcome first =
      books.run("audit", rules, {"--write-baseline", baseline, "--reason", "known", "--redact", "--full"});
  EXPECT_THAT(first.out, HasSubstr("auth_ref must be unique"));
  EXPECT_THAT(first.out, Not(HasSubstr("A00")));
  const Outcome second = books.run("audit", rules, {"--baseline", baseline, "--fail-on-gap"});
  EXPECT_EQ(second.status, 0) << second.out << second.err;
}

TEST(History, ACapOnOneKindOfPaymentLeavesItsDailySumAsAWatch) {
  const Books books(ledger_traffic());
  const Json finding = only_finding(books.findings("RULE cash: IF kind = 'out' THEN amount <= 500",
                                                   {"--amount", "amount", "--entity", "account"}),
                                    "split-payments");
  EXPECT_THAT(finding["patches"][0].get<std::string>(),
              HasSubstr("SUM(amount) FILTER (WHERE kind = 'out') OVER (PARTITION BY account, booked)"));
  EXPECT_EQ(finding["standing"], "watch");
  EXPECT_EQ(finding["gain"], "unlimited");
  EXPECT_EQ(finding["exceptions"], 0);
}

TEST(History, ALargeLogIsReadByWholeAccounts) {
  const rules::RuleFile file = rules::parse_rules({"x.rules", "RULE cap: amount <= 800"});
  const std::shared_ptr<log::Log> table = log::open_bytes(card_traffic(), "x.csv", file);
  // A database gives no more rows than the sample has.
  struct Remote : log::Table {
    explicit Remote(const Table& rows) : Table(rows) {}
    bool is_remote() const override { return true; }
  } remote(dynamic_cast<const log::Table&>(*table));
  const audit::Report report =
      audit::audit_log(bind_rules(file, table->schema()), remote, {.sample_rows = 2500});
  const auto hourly = std::ranges::find_if(report.findings, [](const audit::Finding& finding) {
    return finding.patches[0].name == "hourly_count_by_card";
  });
  ASSERT_NE(hourly, report.findings.end());
  EXPECT_TRUE(hourly->is_estimate);
  EXPECT_THAT(print(hourly->patches[0]), ::testing::EndsWith("<= 5"));
}

TEST(History, AWindowIsNotPutIntoAnotherEnginesWords) {
  const Scratch scratch;
  const Outcome outcome = run_satbo({"audit", scratch.write("x.radar", "Block if :amount: > 800\n"),
                                     source_path("examples/accounts.csv"), "--json"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("RULE daily_amount_by_card"));
  EXPECT_THAT(outcome.out, Not(HasSubstr(":SUM")));
}

TEST(History, ATailIsNoWall) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    std::vector<double> sums(5000);
    std::vector<double> counts(5000);
    for (double& sum : sums) sum = 100 * std::exp(random.normal());
    for (double& count : counts) count = std::ceil(-2 * std::log(1 - random.uniform()));
    EXPECT_FALSE(audit::find_wall(sums, false) || audit::find_wall(counts, true)) << seed;
    std::erase_if(sums, [](double sum) { return sum > 400; });
    sums.push_back(5000);
    EXPECT_NEAR(audit::find_wall(sums, false).value_or(audit::Wall()).top, 400, 5) << seed;
  }
}

}  // namespace
}  // namespace satbo::testing
