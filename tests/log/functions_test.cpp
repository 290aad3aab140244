// The block evaluator against the plain one on every function, and derived fields and lists on a file.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::log {

TEST(Functions, GiveOnBlocksWhatTheyGiveOnRows) {
  const rules::Schema& schema = testing::RandomRules::schema();
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    auto random = testing::RandomRules::with_every_function(seed);
    std::vector<rules::Row> rows(seed % 4 == 0 ? 2 : 70);
    TableBuilder builder(schema);
    for (rules::Row& row : rows) builder.add(row = random.row());
    const Table table = builder.finish();
    for (int i = 0; i < 25; ++i) {
      const rules::Expr condition = bind_condition(random.condition(3), schema);
      const std::vector<Bitmap> found = table.matches_each({condition, negate(condition)});
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const rules::Value value = evaluate(condition, rows[row]);
        ASSERT_EQ(found[0].test(row), value == rules::Value(true)) << print(condition);
        ASSERT_EQ(found[1].test(row), value == rules::Value(false)) << print(condition);
      }
    }
  }
}

class NewStatements : public ::testing::Test {
 protected:
  testing::Outcome check(const std::string& rules, const std::string& log,
                         std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {"check", scratch.write("t.rules", rules), scratch.write("t.csv", log)});
    return testing::run_satbo(flags);
  }
  int accepted(const std::string& rules, const std::string& log, std::vector<std::string> flags = {}) const {
    flags.emplace_back("--json");
    const testing::Outcome run = check(rules, log, flags);
    EXPECT_EQ(run.status, 0) << run.err;
    return nlohmann::json::parse(run.out)["accepted"];
  }

  testing::Scratch scratch;
};

TEST_F(NewStatements, TheComputedValueCountsAndAColumnThatDiffersIsReported) {
  const std::string rules = "FIELD total AS amount + fee RULE cap: total <= 10";
  const std::string log = "amount,fee,Total\n1.50,1,2.50\n10,1,9\n1,1,\n";
  const testing::Outcome run = check(rules, log, {"--disagreeing"});
  EXPECT_EQ(run.out,
            "row,accepted,cap,amount,fee,Total (in the log),total\n2,false,Not "
            "Pass,10.00,1,9.00,11.00\n3,true,Pass,1.00,1,,2.00\n");
  EXPECT_THAT(run.err, ::testing::HasSubstr(
                           "t.rules:1: the log's column 'total' differs from the computed value in 2 rows"));
  EXPECT_EQ(accepted(rules, log, {"--where", "total > 2"}), 1);
  EXPECT_EQ(check(rules, "amount,fee\n1,1\n", {}).err, "");
}

TEST_F(NewStatements, ATimelineCanGoByDerivedFields) {
  const testing::Outcome run =
      check("FIELD local AS at AT TIME ZONE 'Asia/Tokyo' FIELD total AS a + b RULE r: a > 0",
            "at,a,b\n2026-01-31 20:00:00,1.5,2\n",
            {"--by", "month", "--time-field", "local", "--amount", "total", "--json"});
  const auto period = nlohmann::json::parse(run.out)["timeline"]["periods"][0];
  EXPECT_EQ(period["start"], "2026-02-01");
  EXPECT_EQ(period["volume"], "3.5");
}

TEST_F(NewStatements, LongListsHoldNumbersOrTexts) {
  std::string numbers;
  std::string names = "NA\n";
  for (int i = 0; i < 20'000; ++i) {
    numbers += std::to_string(3 * i) + "\n";
    names += "A" + std::to_string(i) + "\n";
  }
  scratch.write("numbers.txt", numbers);
  scratch.write("names.txt", names);
  scratch.write("none.txt", "\n");
  const std::string lists =
      "LIST numbers FROM 'numbers.txt' LIST names FROM 'names.txt' LIST none FROM 'none.txt' ";
  const std::string log = "id,n,name\n1,3,A7\n2,4,A\n3,59997,NA\n4,60000,B\n5,,\n";
  EXPECT_EQ(accepted(lists + "RULE r: n NOT IN numbers", log), 3);
  EXPECT_EQ(accepted(lists + "RULE r: n / 2 IN numbers", log), 2);
  EXPECT_EQ(accepted(lists + "RULE r: name NOT IN names", log), 3);
  EXPECT_EQ(accepted(lists + "RULE r: n IN none", log), 1);
}

TEST_F(NewStatements, TheClockIsPinnedUnlessAColumnHasItsName) {
  const std::string rules = "RULE r: due >= CURRENT_DATE";
  EXPECT_EQ(accepted(rules, "due\n2020-01-01\n2020-01-02\n", {"--now", "2020-01-02 23:59:59"}), 1);
  EXPECT_EQ(accepted(rules, "due\n2020-01-01\n9999-01-01\n"), 1);
  EXPECT_EQ(accepted(rules, "due,current_date\n2020-01-01,2019-01-01\n2020-01-02,2019-01-01\n"), 2);
  EXPECT_EQ(check(rules, "due\n2020-01-01\n", {"--now", "noon"}).status, 2);
}

}  // namespace satbo::log
