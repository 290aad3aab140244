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
  EXPECT_THAT(hardened, HasSubstr("-- Backtest: blocked 0 of 1,800 later rows; false blocks at most 0.17%"));
  EXPECT_EQ(result["complete"], true);
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 6000);
  for (const Json& finding : json_of({"lint", scratch.path("new.rules")})["findings"])
    EXPECT_EQ(finding["rule"], "amount_limit");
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

TEST_F(Harden, LoosensWhatIsTightAndDropsWhatIsWrong) {
  // Written newest first. The last days bring one large amount, and the end of a restriction.
  const std::string log = generated_csv("day_no,tier,channel,amount", 4000, [](Random& random, int row) {
    const std::string tier = random.pick<std::string>({"basic", "gold"});
    const std::string channel =
        tier == "basic" && row > 300 ? "app" : random.pick<std::string>({"app", "web"});
    return fmt::format("{},{},{},{}", 4000 - row, tier, channel,
                       row == 9 ? "1400.00" : amount_up_to(random, 400, 1000));
  });
  const Json result = harden("RULE r: amount > 0", log, {"--time-field", "day_no"});
  const Json& limit = result["patches"][0];
  EXPECT_EQ(limit["patch"], "RULE amount_limit: amount <= 3000");
  EXPECT_EQ(limit["loosened"], true);
  EXPECT_EQ(limit["blocked_rows"], Json({10}));
  // One event in 1,200 trials, at 95%.
  EXPECT_NEAR(limit["false_block_bound"].get<double>(), 0.003947, 1e-6);
  EXPECT_THAT(result["dropped"].dump(), HasSubstr("IF tier = 'basic' THEN channel <> 'web'"));
  EXPECT_EQ(json_of({"check", scratch.path("new.rules"), scratch.path("log.csv")})["accepted"], 4000);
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

TEST_F(Harden, RestoresHeadroomThatLaterRowsUsedUp) {
  const Json limit =
      harden("RULE r: amount > 0", tiered_log() + "gold,web,2190.00\n", {"--depth", "0"})["patches"][0];
  EXPECT_EQ(limit["patch"], "RULE amount_limit: amount <= 2800");
  EXPECT_EQ(limit["blocked"], 0);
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
class UngroupableLog : public log::Log {
 public:
  explicit UngroupableLog(const std::string& csv) : rows_(log::open_bytes(csv, "log", {}, {})) {}

  const rules::Schema& schema() const override { return rows_->schema(); }
  std::size_t queries() const override { return 1; }
  bool has_row_numbers() const override { return false; }
  std::vector<log::Count> count(const std::vector<rules::Expr>& conditions) override {
    return rows_->count(conditions);
  }
  log::Profile profile(const rules::Expr& where) override { return rows_->profile(where); }
  std::optional<log::Groups> group(const log::GroupQuery& /*query*/) override { return std::nullopt; }
  std::shared_ptr<log::Table> sample(const rules::Expr& where, log::Count matching,
                                     std::size_t limit) override {
    return rows_->sample(where, matching, limit);
  }
  void scan(const std::function<void(const log::Table&)>& visit) override { rows_->scan(visit); }

 private:
  std::shared_ptr<log::Log> rows_;
};

TEST_F(Harden, StepsOverRowsThatTheSampleMissed) {
  const auto table =
      std::make_shared<UngroupableLog>(generated_csv("id,amount", 20000, [](Random& random, int row) {
        return fmt::format("{},{}", row, row == 77 ? "3000.00" : amount_up_to(random, 400, 1000));
      }));
  const audit::Hardening result =
      audit::harden({.schema = table->schema()}, *table, {.audit = {.sample_rows = 500}});
  const auto limit = std::ranges::find_if(result.patches, [](const audit::Patch& patch) {
    return print(patch.rule).find("amount") != std::string::npos;
  });
  ASSERT_NE(limit, result.patches.end());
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
