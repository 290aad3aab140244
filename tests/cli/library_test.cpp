// libsatbo, through its public headers, against the program.
#include <gmock/gmock.h>

#include <atomic>
#include <cmath>
#include <limits>

#include "satbo/audit.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;

std::string example(const std::string& name) {
  return source_path("examples/" + name);
}

std::string program_json(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_satbo(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return outcome.out.substr(0, outcome.out.size() - 1);
}

TEST(Library, ChecksAsTheProgramDoes) {
  LogSource log = example("bank.csv");
  log.where = "amount < 9 OR user = 'vip2'";
  const CheckReport report = Rules::load(example("bank.rules")).check(log);
  EXPECT_EQ(report.rows, 3);
  EXPECT_EQ(report.accepted, 2);
  EXPECT_EQ(report.rules.at(2).name, "vip2_limit");
  EXPECT_EQ(report.rules.at(2).not_pass, 1);
  EXPECT_EQ(report.json,
            program_json({"check", example("bank.rules"), example("bank.csv"), "--where", log.where}));
}

TEST(Library, AuditsAsTheProgramDoes) {
  const std::string rules = example("payments.rules");
  const std::string log = example("payments.csv");
  const AuditReport report = Rules::load(rules).audit(log, {.tamper = {"total"}, .html = true});
  const AuditFinding& first = report.findings.at(0);
  EXPECT_EQ(first.patches.at(0), "RULE total_adds_up: total = amount + fee");
  EXPECT_EQ(first.standing, "rule");
  EXPECT_EQ(first.volume, "1244497.68");
  EXPECT_EQ(report.gaps.at(first.gaps.at(0)).field, "total");
  EXPECT_THAT(report.html, HasSubstr("total_adds_up"));
  EXPECT_EQ(report.json, program_json({"audit", rules, log, "--tamper", "total"}));
}

TEST(Library, HardensLintsAndCompares) {
  const Scratch scratch;
  const std::string path = example("payments.rules");
  const std::string log = example("payments.csv");
  const Rules rules = Rules::load(path);
  const HardenReport hardened = rules.harden(log, {.audit = {.tamper = {"total"}}});
  EXPECT_EQ(hardened.json,
            program_json({"harden", path, log, "--tamper", "total", "-o", scratch.path("new")}));
  EXPECT_EQ(hardened.rules, scratch.read("new"));
  EXPECT_EQ(hardened.patches.at(0).name, "total_adds_up");

  const DiffReport diff = rules.diff(Rules::parse(hardened.rules), log);
  EXPECT_EQ(diff.verdict, "stricter");
  EXPECT_EQ(diff.newly_blocked.rows, 0);
  EXPECT_EQ(diff.newly_let_through.exists, false);
  EXPECT_EQ(rules.diff(rules).newly_blocked.rows, std::nullopt);

  const LintReport lint = Rules::parse("RULE tight: a < 5\nRULE loose: a < 9").lint();
  ASSERT_EQ(lint.findings.size(), 1);
  EXPECT_EQ(lint.findings[0].rule, "loose");
  EXPECT_EQ(lint.findings[0].because, std::vector<std::string>{"tight"});
}

TEST(Library, ReadsAnotherEnginesRulesWithTheLogInView) {
  const std::string rules = example("engines/shop.radar");
  const std::string log = example("engines/charges.csv");
  const std::string list = "throwaway_domains=" + example("engines/throwaway_domains.txt");
  EXPECT_EQ(Rules::load(rules, {}, {.lists = {list}}).check(log).json,
            program_json({"check", rules, log, "--list", list}));
  EXPECT_THAT([] { Rules::load(example("engines/limits.json")); },
              ThrowsMessage<InputError>(HasSubstr("say with accept")));
}

TEST(Library, TakesOptionsInTheReleasedOrderAndWithoutLimits) {
  const double forever = std::numeric_limits<double>::infinity();
  const AuditOptions options{{"user"}, SIZE_MAX, "exact", 0, forever, "", SIZE_MAX, 7, nullptr};
  const AuditReport report = Rules::load(example("bank.rules")).audit(example("bank.csv").c_str(), options);
  EXPECT_EQ(report.gaps.at(0).short_patch, "RULE no_vip3: user <> 'vip3'");
}

TEST(Library, RefusesBadOptionsByTheirNames) {
  const Rules rules = Rules::load(example("bank.rules"));
  const auto expect_refused = [&](const AuditOptions& options, const std::string& start) {
    EXPECT_THAT([&] { rules.audit(example("bank.csv"), options); },
                ThrowsMessage<InputError>(StartsWith(start)));
  };
  expect_refused({.tamper = {"amont"}}, "tamper: ");
  expect_refused({.top = 0}, "top: expected a number from 1");
  expect_refused({.method = "best"}, "method: expected one of auto");
  expect_refused({.tolerance = 0.5}, "tolerance: ");
  expect_refused({.time_limit_seconds = std::nan("")}, "time_limit: ");
  LogSource log = example("bank.csv");
  log.date_order = "myd";
  EXPECT_THAT([&] { rules.check(log); }, ThrowsMessage<InputError>(StartsWith("date_order: ")));
  log = example("bank.csv");
  log.memory = "1K";
  EXPECT_THAT([&] { rules.check(log); }, ThrowsMessage<InputError>(StartsWith("memory: ")));
  EXPECT_THROW(rules.check({}), InputError);
  EXPECT_THAT([&] { rules.check("nosql://me:hunter2@host/db"); },
              ThrowsMessage<InputError>(Not(HasSubstr("hunter2"))));
}

TEST(Library, EachCallHasItsOwnTime) {
  const auto accepted = [](const std::string& now) {
    return Rules::parse("RULE past: created_at < NOW()", "rules", {.now = now})
        .check(example("payments.csv"))
        .accepted;
  };
  EXPECT_EQ(accepted("2026-03-01 00:01:00"), 1);
  EXPECT_EQ(accepted("2030-01-01"), 5000);
}

TEST(Library, CanBeCancelledAtAnyPoint) {
  const Rules rules = Rules::load(example("payments.rules"));
  std::atomic<int> asked = 0;
  int patience = std::numeric_limits<int>::max();
  const Cancel cancelled = [&] { return ++asked > patience; };
  const std::vector<std::function<void()>> calls{
      [&] { rules.check(example("payments.csv"), {.cancelled = cancelled}); },
      [&] { rules.audit(example("payments.csv"), {.tamper = {"fee"}, .cancelled = cancelled}); },
      [&] { rules.lint({.cancelled = cancelled}); }};
  for (const std::function<void()>& call : calls) {
    patience = std::numeric_limits<int>::max();
    asked = 0;
    call();
    const int total = asked;
    ASSERT_GT(total, 3);
    for (const int point : {0, total / 20, total / 3, total * 2 / 3}) {
      patience = point;
      asked = 0;
      EXPECT_THROW(call(), Cancelled) << point << " of " << total;
    }
  }
}

}  // namespace
}  // namespace satbo::testing
