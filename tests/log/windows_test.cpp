#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "base/random.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/parser.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;

const std::string kCardLog =
    "id,card,paid_at,amount\n"
    "3,007,2024-01-02 09:00:00,700.50\n"
    "1,007,2024-01-01 08:00:00,900\n"
    "2,007,2024-01-01 09:00:00,600\n"
    "4,7,2024-01-02 09:00:00,1000\n"
    "5,,2024-01-02 09:00:00,800\n"
    "6,,2024-01-02 09:00:00,800\n";
const std::string kSpent =
    "FIELD spent AS SUM(amount) OVER (PARTITION BY card ORDER BY paid_at RANGE INTERVAL '24 hours' "
    "PRECEDING)\n";

Outcome check_cards(const std::string& text, std::vector<std::string> flags = {}) {
  const Scratch scratch;
  flags.insert(flags.begin(), {"check", scratch.write("x.rules", text), "-"});
  return run_satbo(flags, kCardLog);
}

Outcome diff_windows(const std::string& before, const std::string& after) {
  const Scratch scratch;
  return run_satbo({"diff", scratch.write("a.rules", before), scratch.write("b.rules", after), "--json"});
}

TEST(Windows, AnUnsortedLogIsJudgedByItsHistory) {
  EXPECT_EQ(check_cards(kSpent + "RULE cap: spent <= 1300", {"--rejected"}).out,
            "row,accepted,cap,card,paid_at,amount,spent\n"
            "1,false,Not Pass,007,2024-01-02 09:00:00,700.50,1300.50\n"
            "3,false,Not Pass,007,2024-01-01 09:00:00,600.00,1500.00\n"
            "5,false,Not Pass,,2024-01-02 09:00:00,800.00,1600.00\n"
            "6,false,Not Pass,,2024-01-02 09:00:00,800.00,1600.00\n");
}

TEST(Windows, WhereChoosesTheRowsToJudgeAndNotTheirHistory) {
  EXPECT_EQ(check_cards(kSpent + "RULE cap: spent <= 1300", {"--where", "id = 3", "--fail-on-reject"}).status,
            1);
  EXPECT_EQ(check_cards(kSpent + "RULE cap: spent <= 1301", {"--where", "id = 3", "--fail-on-reject"}).status,
            0);
}

TEST(Windows, TheNewWordsAreStillNamesOfFields) {
  const rules::RuleSet set =
      bind_alone(rules::parse_rules({"x.rules",
                                     "RULE r: count + over + rows < SUM(sum) OVER (PARTITION BY partition "
                                     "ORDER BY range ROWS 1 PRECEDING)"}));
  EXPECT_EQ(set.schema.size(), 7U);
}

TEST(Windows, MistakesAreNamed) {
  for (const auto& [window, message] : std::map<std::string, std::string>{
           {"SUM(amount)", "needs OVER"},
           {"MAX(amount, id)", "use LEAST or GREATEST"},
           {"SUM(DISTINCT amount) OVER ()", "only COUNT takes DISTINCT"},
           {"LAG(amount) OVER (PARTITION BY card)", "LAG needs an ORDER BY"},
           {"COUNT(*) OVER (ORDER BY id ROWS 1.5 PRECEDING)", "whole number of rows"},
           {"COUNT(*) OVER (ORDER BY id ROWS 1 FOLLOWING)", "ends before it starts"},
           {"COUNT(*) OVER (ORDER BY id, amount RANGE 1 PRECEDING)", "exactly one key"},
           {"COUNT(*) OVER (ORDER BY paid_at RANGE INTERVAL '1 month' PRECEDING)", "vary in length"},
           {"COUNT(*) OVER (ORDER BY 'a' RANGE 1 PRECEDING)", "needs an ORDER BY of numbers"},
           {"SUM(w) OVER ()", "computed from itself"},
           {"COUNT(*) OVER (PARTITION BY cart)", "did you mean 'card'"}}) {
    const Outcome outcome = check_cards("FIELD w AS " + window + " RULE r: w > 0");
    EXPECT_EQ(outcome.status, 2) << window;
    EXPECT_THAT(outcome.err, HasSubstr(message)) << window;
  }
}

TEST(Windows, SumsStayExactBeyond64BitsAndForThirds) {
  EXPECT_EQ(
      check_cards("RULE wide: SUM(amount * 1e16) OVER () = 4800.5e16\n"
                  "RULE thirds: SUM(id / 3) OVER (ORDER BY id / 3 RANGE 0.5 PRECEDING) * 3 = 2 * id - 1\n"
                  "RULE mean: AVG(id) OVER (ORDER BY id) = (id + 1) / 2",
                  {"--fail-on-reject"})
          .status,
      0);
}

TEST(Windows, BlocksBucketsAndThreadsChangeNothing) {
  Random random(3);
  std::string csv = "id,card,amount,running,copies\n";
  constexpr int kRows = 30'000;
  constexpr int kCards = 500;
  std::map<std::size_t, std::int64_t> totals;
  std::map<std::size_t, int> copies;
  for (int id = 0; id < kRows; ++id) {
    const std::size_t card = random.below(kCards);
    // The first blocks have whole numbers only, and so another scale.
    const std::int64_t cents = random.between(1, 900) * (id < kRows / 2 ? 100 : 1);
    csv += fmt::format("{},{}{},{},{},{}\n", id, card, id < kRows / 2 ? "" : ".0",
                       rules::Number::decimal(cents, 2).to_string(), totals[card] += cents, ++copies[card]);
  }
  const rules::RuleFile file = rules::parse_rules(
      {"x.rules",
       "RULE sums: SUM(amount) OVER (PARTITION BY card ORDER BY id) * 100 = running\n"
       "RULE counts: COUNT(DISTINCT id) OVER (PARTITION BY 'c' || 'd', card ORDER BY id) = copies"});
  std::shared_ptr<log::Log> log = log::open_bytes(csv, "x.csv", file, {.threads = 2, .chunk_bytes = 1 << 15});
  const rules::RuleSet set = bind_rules(file, log->schema());
  EXPECT_THAT(with_windows(log, set.schema)->count({set.rules[0].body, set.rules[1].body}),
              ::testing::Each(kRows));
  EXPECT_EQ(log->schema().size(), 5U);
}

TEST(Windows, DiffKnowsThatALongerFrameCountsMore) {
  const auto limit = [](const char* span) {
    return fmt::format(
        "FIELD n AS COUNT(*) OVER (PARTITION BY card ORDER BY t RANGE INTERVAL '{}' PRECEDING)\n"
        "RULE r: n <= 5",
        span);
  };
  EXPECT_THAT(diff_windows(limit("1 day"), limit("24 hours")).out, HasSubstr("\"equivalent\""));
  EXPECT_THAT(diff_windows(limit("1 hour"), limit("1 day")).out, HasSubstr("\"stricter\""));
  EXPECT_THAT(diff_windows(limit("1 day"), limit("1 hour")).out, HasSubstr("\"looser\""));
}

TEST(Windows, DiffCountsEachFilesOwnWindowOnALog) {
  const Scratch scratch;
  const Outcome outcome = run_satbo(
      {"diff",
       scratch.write("a.rules", "FIELD spent AS SUM(amount) OVER (PARTITION BY id) RULE cap: spent <= 1300"),
       scratch.write("b.rules", kSpent + "RULE cap: spent <= 1300"), scratch.write("x.csv", kCardLog),
       "--fail-on-block"});
  EXPECT_THAT(outcome.err, HasSubstr("4 rows of the log newly blocked"));
}

TEST(Windows, AnUndeclaredKeyIsExportedAsText) {
  const Outcome outcome = run_satbo({"convert", "-", "-o", "-", "--dialect", "postgresql"},
                                    "RULE once: COUNT(*) OVER (PARTITION BY ref ORDER BY seen) = 1");
  EXPECT_THAT(outcome.out, HasSubstr(R"(PARTITION BY CAST("ref" AS text) ORDER BY "seen")"));
  EXPECT_THAT(outcome.out, ::testing::Not(HasSubstr("ADD CONSTRAINT")));
  EXPECT_THAT(outcome.err, HasSubstr("rule 'once' reads other rows"));
}

TEST(Windows, LintKnowsThatARowCountsItself) {
  const Outcome outcome =
      run_satbo({"lint", "-", "--json"}, "RULE once: COUNT(*) OVER (PARTITION BY ref) = 0");
  EXPECT_THAT(outcome.out, HasSubstr("contradictory"));
}

}  // namespace
}  // namespace satbo::testing
