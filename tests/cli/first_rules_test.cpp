// audit and harden with a log and no rules.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/program.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class FirstRules : public ::testing::Test {
 protected:
  FirstRules() {
    std::string log = "id;kind;amount;fee;total\n";
    for (int row = 1; row <= 400; ++row) {
      const int amount = 5 + row * 37 % 211;
      const int fee = 1 + row * 13 % 7;
      log += std::to_string(row) + (row % 3 == 0 ? ";it's cash;" : ";card;") + std::to_string(amount) + ";" +
             std::to_string(fee) + ";" + std::to_string(amount + fee) + "\n";
    }
    scratch.write("my log.csv", log + "401;card;n/a;1;1\n");
  }

  Outcome run(const std::string& command) const {
    return run_shell("cd " + shell_quoted(scratch.path(".")) + "; satbo() { " + shell_quoted(program_path()) +
                     " \"$@\"; }; " + command);
  }

  const Scratch scratch;
};

TEST_F(FirstRules, TheAuditNamesACommandThatWritesThem) {
  scratch.write("first.rules", "-- mine\n");
  const Outcome audit = run("satbo audit 'my log.csv' --missing n/a --where \"id <= 400 AND kind <> 'x'\"");
  ASSERT_EQ(audit.status, 0) << audit.err;
  EXPECT_THAT(audit.out, StartsWith("400 rows, and no rules yet."));
  EXPECT_THAT(audit.out, HasSubstr("total must equal amount + fee"));

  const Outcome harden = run(audit.out.substr(audit.out.rfind("satbo harden")));
  ASSERT_EQ(harden.status, 0) << harden.err;
  EXPECT_EQ(scratch.read("first.rules"), "-- mine\n");
  EXPECT_THAT(scratch.read("first-2.rules"), HasSubstr("RULE total_adds_up: total = amount + fee"));
  EXPECT_THAT(run("satbo check first-2.rules 'my log.csv' --missing n/a").out, StartsWith("400 of 401 rows"));
}

TEST_F(FirstRules, AreWhatAnEmptyRuleFileGives) {
  scratch.write("empty.rules", "");
  const Outcome alone = run("satbo audit - --json --missing n/a < 'my log.csv'");
  EXPECT_FALSE(nlohmann::json::parse(alone.out).at("findings").empty());
  EXPECT_EQ(alone.out, run("satbo audit empty.rules 'my log.csv' --json --missing n/a").out);
  EXPECT_THAT(alone.err, HasSubstr("satbo harden - --missing n/a -o first.rules"));
}

TEST_F(FirstRules, AreNotPromisedFromTooFewRows) {
  const std::string out = run("head -3 'my log.csv' | satbo audit -").out;
  EXPECT_THAT(out, HasSubstr("No pattern was found"));
  EXPECT_EQ(out.find("satbo harden"), std::string::npos);
}

TEST_F(FirstRules, ARuleFileIsNeverTakenForALog) {
  scratch.write("mine.txt", "RULE small: amount < 5\nRULE known: kind = 'card'\n");
  for (const std::string& rules : {std::string("mine.txt"), source_path("examples/engines/limits.json")}) {
    const Outcome outcome = run("satbo audit " + shell_quoted(rules));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("LOG is required"));
  }
  EXPECT_THAT(run("satbo audit 'my log.csv' mine.txt").err, HasSubstr("RULES come before the LOG"));
  EXPECT_THAT(run("satbo harden 'my log.csv' -o 'my log.csv'").err, HasSubstr("this is the log"));
  EXPECT_THAT(run("satbo check 'my log.csv' mine.txt").err, HasSubstr("The rules come first"));
  EXPECT_EQ(run("satbo audit").status, 2);
}

}  // namespace
}  // namespace satbo::testing
