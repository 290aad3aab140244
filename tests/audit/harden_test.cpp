#include "audit/support.hpp"
#include "base/files.hpp"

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
