#include "audit/harden/harden.hpp"
#include "audit/support.hpp"
#include "base/files.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/printer.hpp"

namespace satbo::testing {
namespace {

class Harden : public ::testing::Test {
 protected:
  Json harden(const std::string& rules, const std::string& log, const std::vector<std::string>& flags = {}) {
    std::vector<std::string> arguments{"harden", scratch.write("old.rules", rules),
                                       scratch.write("log.csv", log), "-o", scratch.path("new.rules")};
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    return json_of(arguments);
  }

  Scratch scratch;
};

TEST_F(Harden, KeepsTheOriginalBlocksNoRowAndSettles) {
  const std::string original = "-- mine\r\nRULE amount_limit: amount <= 9000 -- no line end";
  const Json result = harden(original, tiered_log());
  const std::string hardened = scratch.read("new.rules");
  EXPECT_TRUE(hardened.starts_with(original + "\r\n"));
  EXPECT_THAT(hardened, HasSubstr("RULE amount_limit_2: amount <= 2200\r\n"));
  EXPECT_THAT(hardened, HasSubstr("-- Backtest: as learnt earlier, it blocked 0 of 3,600 later rows."));
  EXPECT_EQ(result["complete"], true);
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 6000);
  const Json faults = json_of({"lint", scratch.path("new.rules")})["findings"];
  ASSERT_EQ(faults.size(), 1);
  EXPECT_EQ(faults[0]["rule"], "amount_limit");
  EXPECT_EQ(harden(hardened, tiered_log())["patches"], Json::array());
  EXPECT_EQ(scratch.read("new.rules"), hardened);
}

TEST_F(Harden, WritesInTheOriginalsEncoding) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("RULE r: amount > 0\n")) wide += std::string{letter, '\0'};
  const std::size_t patches = harden(wide, tiered_log())["patches"].size();
  EXPECT_TRUE(scratch.read("new.rules").starts_with(wide));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["rules"].size(),
            1 + patches);
}

/// A year in which prices rise by `growth` a month, and shops keep opening.
std::string growing_log(int first_month, int months, double growth) {
  return generated_csv("day,shop,tier,amount,fee,total", 1000 * months, [=](Random& random, int row) {
    const int month = first_month + row / 1000;
    const bool basic = random.chance(0.5);
    const auto amount = std::llround(static_cast<double>(random.between(100, basic ? 20000 : 90000)) *
                                     std::pow(1 + growth, month));
    const std::int64_t fee = random.between(0, 500);
    return fmt::format("2026-{:02}-{:02},s{},{},{:.2f},{:.2f},{:.2f}", month, 1 + row % 1000 / 40,
                       random.below(3 + month), basic ? "basic" : "gold", static_cast<double>(amount) / 100,
                       static_cast<double>(fee) / 100, static_cast<double>(amount + fee) / 100);
  });
}

TEST_F(Harden, EnforcesNoLimitThatTheBusinessOutgrows) {
  const Json result = harden("RULE r: amount > 0", growing_log(1, 6, 0.25));
  EXPECT_EQ(result["time_field"], "day");
  EXPECT_EQ(result["drifts"], true);
  EXPECT_THAT(result["patches"].dump(), HasSubstr("total = amount + fee"));
  EXPECT_LE(result["expected_block"], 0.001);
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"),
                     scratch.write("next.csv", growing_log(7, 6, 0.25))})["accepted"],
            6000);
  EXPECT_THAT(scratch.read("new.rules"), HasSubstr("too much"));
}

TEST_F(Harden, EnforcesTheSameLimitWhereItHolds) {
  const Json result = harden("RULE r: amount > 0", growing_log(1, 6, 0));
  EXPECT_EQ(result["drifts"], false);
  EXPECT_THAT(result["patches"].dump(), HasSubstr("IF tier = 'basic' THEN amount <= 220"));
  EXPECT_THAT(scratch.read("new.rules"), Not(HasSubstr("shop IN")));
  EXPECT_THAT(result["watches"].dump(), HasSubstr("WATCH known_tier"));
}

TEST_F(Harden, KeepsToItsBudget) {
  const std::string log = generated_csv("net,tax,total", 3000, [](Random& random, int row) {
    const std::int64_t net = random.between(1, 900);
    const std::int64_t tax = random.between(1, 900);
    return fmt::format("{},{},{}", net, tax, net + tax + (row % 500 == 0 ? 70 : 0));
  });
  EXPECT_THAT(harden("", log)["watches"].dump(), HasSubstr("WATCH total_adds_up"));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 3000);
  EXPECT_THAT(harden("", log, {"--max-block", "0.01"})["patches"].dump(), HasSubstr("RULE total_adds_up"));
}

TEST_F(Harden, ReviewsItsOwnStatementsAlone) {
  const std::string owners = "RULE mine: amount <= 1900\r\nWATCH my_watch: amount < 1000000\r\n";
  const std::string mark = "\r\n-- Backtest: blocked 0 of 450 later rows.\r\n";
  const std::string rules =
      scratch.write("old.rules", owners + mark + "RULE tight: IF tier = 'basic' THEN amount <= 150\r\n" +
                                     mark + "RULE wrong: IF tier = 'gold' THEN amount <= 20\r\n" + mark +
                                     "RULE block: amount > 0 AND channel <> 'web'\r\n" + mark +
                                     "WATCH quiet: tier IS NOT NULL\r\n" + mark +
                                     "WATCH loud: amount < 50\r\n" + "\r\nRULE mine_too: amount <> 1.23");
  const Json result = json_of(
      {"harden", rules, scratch.write("log.csv", tiered_log()), "--review", "-o", scratch.path("new.rules")});
  std::vector<std::string> proposals;
  for (const Json& statement : result["statements"])
    proposals.push_back(statement["action"].get<std::string>() + " " + statement["replacement"].dump());
  EXPECT_THAT(proposals,
              ElementsAre(R"(loosen ["RULE tight: IF tier = 'basic' THEN amount <= 250"])",
                          R"(demote ["WATCH wrong: IF tier = 'gold' THEN amount <= 20"])",
                          R"(loosen ["RULE block: amount > 0","WATCH block_watch: channel <> 'web'"])",
                          R"(promote ["RULE quiet: tier IS NOT NULL"])", "keep []"));
  EXPECT_TRUE(scratch.read("new.rules").starts_with(owners));
  EXPECT_TRUE(
      scratch.read("new.rules").ends_with("WATCH loud: amount < 50\r\n\r\nRULE mine_too: amount <> 1.23"));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"],
            result["rows"]);
}

TEST_F(Harden, WritesAStepUpAtItsOwnThreshold) {
  const std::string log = generated_csv("verified,amount", 6000, [](Random& random, int) {
    const bool verified = random.chance(0.5);
    return fmt::format("{},{}", verified, amount_up_to(random, 250, verified ? 2000 : 300));
  });
  const std::string patches = harden("RULE r: amount > 0", log)["patches"].dump();
  EXPECT_THAT(patches, HasSubstr("RULE verified_by_amount: IF amount > 300 THEN verified = TRUE"));
  EXPECT_THAT(patches, Not(HasSubstr("amount <= 330")));
}

TEST_F(Harden, AddsNoRelationThatAFormulaAlreadyGuards) {
  const std::string log = generated_csv("price,qty,total", 2000, [](Random& random, int) {
    const std::int64_t price = random.between(1, 900);
    const std::int64_t quantity = random.between(1, 9);
    return fmt::format("{},{},{}", price, quantity, price * quantity);
  });
  EXPECT_THAT(harden("RULE r: total = price * qty", log)["patches"].dump(), Not(HasSubstr("<= total")));
}

TEST_F(Harden, KeepsARareHoleUnlessCoverageIsDemanded) {
  const std::string log = generated_csv("tier,amount", 8000, [](Random& random, int) {
    return random.chance(0.02) ? "trial," + amount_up_to(random, 400, 100)
                               : "full," + amount_up_to(random, 400, 2000);
  });
  EXPECT_THAT(harden("", log)["patches"].dump(), HasSubstr("IF tier = 'trial' THEN amount <= 110"));
  EXPECT_THAT(harden("", log, {"--min-coverage", "0.3", "--tamper", "amount"})["patches"].dump(),
              Not(HasSubstr("trial")));
}

/// Acts as a database whose grouped counts are too many to fetch.
class UngroupableLog : public log::Table {
 public:
  explicit UngroupableLog(const std::string& csv)
      : Table(*log::open_bytes(csv, "log", {}, {})->in_memory()) {}

  bool is_remote() const override { return true; }
  std::size_t queries() const override { return 1; }
  bool has_row_numbers() const override { return false; }
  std::optional<log::Groups> group(const log::GroupQuery& /*query*/) override { return std::nullopt; }
};

TEST_F(Harden, StepsOverRowsThatTheSampleMissed) {
  const auto table =
      std::make_shared<UngroupableLog>(generated_csv("id,amount", 20000, [](Random& random, int row) {
        return fmt::format("{},{}", row, row == 77 ? "3000.00" : amount_up_to(random, 400, 1000));
      }));
  const audit::Hardening result =
      audit::harden({.schema = table->schema()}, *table, {.audit = {.sample_rows = 500}});
  std::vector<audit::Patch> all = result.patches;
  all.insert(all.end(), result.watches.begin(), result.watches.end());
  const auto limit = std::ranges::find_if(all, [](const audit::Patch& patch) {
    return print(patch.rule).find("amount <=") != std::string::npos;
  });
  ASSERT_NE(limit, all.end());
  EXPECT_THAT(print(limit->rule), ::testing::ContainsRegex("(<=|AND) [3-9][0-9]{3}$"));
  EXPECT_NEAR(limit->coverage, 1, 0.01);
  EXPECT_EQ(result.time_field, 0);
  EXPECT_TRUE(result.completeness.budgeted);
}

TEST_F(Harden, LeavesFilesAloneOnFailure) {
  const std::string log = scratch.write("log.csv", tiered_log());
  const std::string rules = scratch.write("old.rules", "RULE r: amount > 0");
  EXPECT_EQ(run_satbo({"harden", rules, log, "-o", log}).status, 2);
  EXPECT_EQ(run_satbo({"harden", rules, log, "-o", rules, "--time-field", "tier"}).status, 2);
  EXPECT_EQ(scratch.read("log.csv"), tiered_log());
  EXPECT_EQ(scratch.read("old.rules"), "RULE r: amount > 0");
}

}  // namespace
}  // namespace satbo::testing
