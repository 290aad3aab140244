#include "audit/support.hpp"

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

}  // namespace
}  // namespace satbo::testing
