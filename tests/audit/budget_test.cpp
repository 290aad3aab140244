#include "audit/audit.hpp"
#include "audit/support.hpp"
#include "log/file_log.hpp"
#include "rules/printer.hpp"

namespace satbo::testing {
namespace {

TEST(Budget, LearnsFromRowsThatRefuteAGuess) {
  const std::string log = tiered_log() + "gold,web,90000.00\nbasic,app,1900.00\n";
  const Json report =
      audit_of("RULE r: amount > 0", log, {"--tamper", "amount", "--sample", "900", "--method", "adaptive"});
  EXPECT_GT(report["queries"], 1);
  EXPECT_THAT(patches_in(report), Not(Contains("amount <= 2200")));
  EXPECT_THAT(patches_in(report), Contains(::testing::StartsWith("amount <= 1")));
  EXPECT_GE(report["bounds"][0]["upper_bound"], report["bounds"][0]["best"]);
  EXPECT_EQ(report["optimal"], false);
}

TEST(Budget, StaysWithinRoundsAndBatch) {
  for (const char* method : {"adaptive", "sat-bo"}) {
    const std::vector<std::string> flags{"--tamper", "amount", "--method", method,
                                         "--rounds", "2",      "--batch",  "1"};
    const Json report = audit_of("", tiered_log(), flags);
    EXPECT_LE(report["queries"], 2);
    EXPECT_LE(report["gaps"].size(), 2);
    EXPECT_THAT(report["caveat"], HasSubstr("unasked"));
    EXPECT_EQ(report, audit_of("", tiered_log(), flags));
  }
}

TEST(Budget, FindsACapInASegmentThatAnEvenSampleMisses) {
  const std::string log = generated_csv("product,amount,fee", 60'000, [](Random& random, int row) {
    const bool is_rare = row % 400 == 0;
    return fmt::format("{},{},{}", is_rare ? "rare" : random.pick<std::string>({"a", "b"}),
                       amount_up_to(random, 200, is_rare ? 150 : 5000), amount_up_to(random, 2, 1e6));
  });
  const std::string rules = "RULE r: IF product IN ('a', 'b') THEN amount <= 5000";
  const Json exact = audit_of(rules, log, {"--tamper", "amount", "--sample", "60000"});
  const Json found = audit_of(rules, log, {"--tamper", "amount", "--sample", "500", "--method", "adaptive"});
  EXPECT_THAT(found["findings"].dump(), HasSubstr("IF product = 'rare' THEN amount <= 1"));
  ASSERT_EQ(found["findings"].size(), exact["findings"].size());
  for (std::size_t i = 0; i < exact["findings"].size(); ++i) {
    for (const char* key : {"patches", "coverage", "volume", "estimated"})
      EXPECT_EQ(found["findings"][i][key], exact["findings"][i][key]);
  }
}

TEST(Budget, FindsARelationOfARareSegment) {
  const std::string log = generated_csv("kind,amount,fee,total", 60'000, [](Random& random, int row) {
    const std::int64_t amount = random.between(100, 90'000);
    const std::int64_t fee = random.between(10, 900);
    const bool is_rare = row % 400 == 0;
    return fmt::format("{},{},{},{}", is_rare ? "wire" : "card", amount, fee,
                       is_rare ? amount + fee : random.between(100, 90'000));
  });
  EXPECT_THAT(audit_of("", log, {"--sample", "500", "--method", "adaptive"})["findings"].dump(),
              HasSubstr("IF kind = 'wire' THEN total = amount + fee"));
}

/// Thirty flags and an amount. With `capped`, it stays under 120 where four of them are set.
std::string flagged_log(bool capped) {
  std::string header = "amount";
  for (int flag = 0; flag < 30; ++flag) header += fmt::format(",f{}", flag);
  return generated_csv(header, 40'000, [&](Random& random, int) {
    const std::uint64_t flags = random.next();
    constexpr std::uint64_t kFour = 1U << 2 | 1U << 9 | 1U << 17 | 1U << 28;
    std::string line = amount_up_to(random, 100, capped && (flags & kFour) == kFour ? 120 : 1e6);
    for (int flag = 0; flag < 30; ++flag) line += (flags >> flag & 1) != 0 ? ",y" : ",n";
    return line;
  });
}

TEST(Exploration, FindsACapUnderFourConditions) {
  const auto is_the_cap =
      ::testing::StartsWith("IF f2 = 'y' AND f9 = 'y' AND f17 = 'y' AND f28 = 'y' THEN amount <= 1");
  const std::string log = flagged_log(true);
  EXPECT_THAT(patches_in(audit_of("", log, {"--tamper", "amount"})), Contains(is_the_cap));
  EXPECT_THAT(patches_in(audit_of("", log, {"--tamper", "amount", "--depth", "2"})),
              Not(Contains(is_the_cap)));
  // So small a sample shows nothing, and the log's counts lead the way.
  const Json counted = audit_of("", log, {"--tamper", "amount", "--sample", "200", "--method", "adaptive"});
  EXPECT_THAT(patches_in(counted), Contains(is_the_cap));
  EXPECT_LE(counted["queries"], 11);
}

TEST(Exploration, FindsNothingInNoise) {
  for (const char* method : {"adaptive", "sat-bo"}) {
    const Json report =
        audit_of("", flagged_log(false), {"--tamper", "amount", "--sample", "5000", "--method", method});
    EXPECT_THAT(patches_in(report), Not(Contains(HasSubstr("IF"))));
  }
}

TEST(Budget, BoundsWhatItDidNotSearch) {
  // With nothing to be found of the amount as a whole, the best gap is a narrow one.
  const std::string rules = "FIELD amount DECIMAL(2) NOT NULL\nRULE r: amount BETWEEN 0.01 AND 2000";
  const std::vector<std::string> flags{"--tamper", "amount", "--sample", "900", "--method", "adaptive"};
  const Json bound = audit_of(rules, tiered_log(), flags)["bounds"][0];
  EXPECT_NEAR(bound["best"], 1.0 / 3, 0.02);
  EXPECT_EQ(bound["upper_bound"], bound["best"]);
}

TEST(Memory, AFileThatDoesNotFitGivesTheSameAudit) {
  const Scratch scratch;
  const std::string path = scratch.write("log.csv", tiered_log());
  const auto patches_within = [&](std::size_t memory) {
    const auto log = log::open_file(path, {}, {.memory = memory, .chunk_bytes = 10'000});
    EXPECT_EQ(log->in_memory() == nullptr, memory > 0);
    std::vector<std::string> told;
    for (const audit::Finding& finding :
         audit::audit_log({.schema = log->schema()}, *log, {.sample_rows = 900}).findings) {
      told.push_back(fmt::format("{} {} {}", print(finding.patches[0]), finding.exposed.volume.to_string(),
                                 finding.witness().example.row_number.value_or(0)));
    }
    return told;
  };
  EXPECT_GT(patches_within(0).size(), 2);
  EXPECT_EQ(patches_within(1000), patches_within(0));
  for (const char* size : {"1000", "2X", "lots", "-1G"})
    EXPECT_THAT(run_satbo({"audit", path, "--memory", size}).err, HasSubstr("at least 256M"));
  EXPECT_EQ(run_satbo({"audit", path, "--memory", "1.5 GiB"}).status, 0);
}

}  // namespace
}  // namespace satbo::testing
