#include <gtest/gtest.h>

#include "reading.hpp"
#include "support/program.hpp"

namespace satbo::log {
namespace {

/// "+" for each row that `satbo check` accepts and "-" for each other, or else the error.
std::string outcomes(const std::string& rule_text, const std::string& bytes,
                     const std::vector<std::string>& options = {}) {
  const testing::Scratch scratch;
  std::vector<std::string> arguments{"check", scratch.write("t.rules", rule_text),
                                     scratch.write("t.csv", bytes), "--rows"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  const testing::Outcome outcome = testing::run_satbo(arguments);
  if (outcome.status != 0) return outcome.err;
  std::string signs;
  for (std::size_t line = outcome.out.find('\n'); line + 1 < outcome.out.size();
       line = outcome.out.find('\n', line + 1))
    signs += outcome.out.compare(outcome.out.find(',', line), 5, ",true") == 0 ? '+' : '-';
  return signs;
}

TEST(TextOrder, TimesOfDayAreComparedAsTimes) {
  const std::string times = "at\n7:05\n9:00:00\n5:30 PM\n17:30:01\n12:10 am\n";
  for (const std::string lead : {"", "FIELD at TEXT "}) {
    EXPECT_EQ(outcomes(lead + "RULE r: at BETWEEN '9:00' AND '17:30'", times), "-++--");
    EXPECT_EQ(outcomes(lead + "RULE r: COALESCE(at, '') < '9 AM'", times), "+---+");
  }
  EXPECT_EQ(outcomes("RULE r: at NOT IN ('07:05:00', '17:30')", times), "-+-++");
  EXPECT_EQ(outcomes("RULE r: opened < closed", "opened,closed\n9:00,10:00\n1:00 PM,11:00 AM\n"), "+-");
  EXPECT_HAS(outcomes("RULE r: at < '22:00'", "at\n2024-05-02 23:00\n"),
             "t.csv:2: 'at' holds '2024-05-02 23:00', which is not a time of day");
  EXPECT_EQ(outcomes("RULE r: at LIKE '7:%'", times), "+----");
}

TEST(TextOrder, FiguresAreNeverOrderedAsTextInSilence) {
  EXPECT_HAS(outcomes("RULE r: a <= b", "a,b\n9 pts,10 pts\n"),
             "t.csv:2: 'a' holds '9 pts', which is no number");
  EXPECT_HAS(outcomes("RULE r: a <= b", "a,b\n30 sty 2025,01 lut 2025\n"), "would be ordered as text");
  EXPECT_HAS(outcomes("RULE r: a <= '100'", "a\n100\n20\n"),
             "t.csv:3: 'a' holds '20', which as text comes after");
  EXPECT_HAS(outcomes("RULE r: a >= '2025/01/01'", "a\n31/12/2024\n"),
             "write the rules' '2025/01/01' as 'YYYY-MM-DD'");
  EXPECT_HAS(outcomes("RULE r: a >= '1.1.2025'", "a\n31.12.2024\n"),
             "t.rules:1:14: '1.1.2025' looks like a date");
  EXPECT_HAS(outcomes("RULE r: a <> '25/12/2024'", "a\n2024-12-25\n"), "is not the rules' '25/12/2024'");
  EXPECT_EQ(outcomes("RULE r: a >= 2025-01-01", "a\n20250102\n20241231\n"), "+-");
}

TEST(TextOrder, TextThatSortsAsMeantIsLeftAlone) {
  EXPECT_EQ(outcomes("RULE r: a BETWEEN '5000' AND '5999'", "a\n5411\n0742\n"), "+-");
  EXPECT_EQ(outcomes("RULE r: a >= '2025-03'", "a\n2025-03-02\n2025-02-28\n"), "+-");
  EXPECT_EQ(outcomes("RULE r: a < b", "a,b\n2025-Q1,2025-Q2\n2025-Q1,2024-Q4\n"), "+-");
  EXPECT_EQ(outcomes("RULE r: a < b AND a < 'M'", "a,b\nAsh,Oak\n7-Eleven,Yew\nYew,Fig\n"), "++-");
  EXPECT_EQ(outcomes("RULE r: a <> '01/02/2025'", "a\n02/01/2025\n01/02/2025\n"), "+-");
  EXPECT_EQ(outcomes("FIELD a TEXT RULE r: a <= '100'", "a\n100\n20\n"), "+-");
}

TEST(Zones, AreSettledByAnOption) {
  const std::string rule = "RULE r: at < '2025-01-01'";
  const std::string bytes = "at\n2025-01-01 07:00 CST\n";
  EXPECT_EQ(outcomes(rule, bytes, {"--zone", "CST=+08:00"}), "+");
  EXPECT_EQ(outcomes(rule, bytes, {"--zone", "CST=America/Chicago"}), "-");
  EXPECT_HAS(outcomes(rule, bytes, {"--zone", "CST=Chicago"}), "--zone takes");
}

TEST(Hardened, RulesLoadOnColumnsThatHadNoNameOfTheirOwn) {
  std::string bytes = "amount,,unit,unit\n";
  for (int row = 0; row < 600; ++row)
    bytes += std::to_string(1 + row % 7) + (row % 2 == 0 ? ",web" : ",app") +
             (row % 3 == 0 ? ",EUR" : ",USD") + (row % 5 < 2 ? ",kg\n" : ",lb\n");
  const testing::Scratch scratch;
  const testing::Outcome hardened =
      testing::run_satbo({"harden", scratch.write("t.rules", "RULE r: amount > 0"),
                          scratch.write("t.csv", bytes), "-o", scratch.path("h.rules")});
  ASSERT_EQ(hardened.status, 0) << hardened.err;
  for (const std::string name : {"column_2", "unit_3", "unit_4"}) EXPECT_HAS(scratch.read("h.rules"), name);
  EXPECT_EQ(outcomes(scratch.read("h.rules"), bytes), std::string(600, '+'));
}

}  // namespace
}  // namespace satbo::log
