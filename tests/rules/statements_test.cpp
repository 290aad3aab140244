#include <gmock/gmock.h>

#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "support/random_rules.hpp"

namespace satbo::rules {
namespace {

std::string fault_in_statements(const std::string& text) {
  try {
    testing::rules_from(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Statements, AreKeptApartAndPrintBack) {
  const RuleFile file = parse_rules({"t", "watch w: IF k = 'a' THEN n < 5 RULE r: n > 0 allow small: n < 2"});
  ASSERT_EQ(file.rules.size(), 1);
  EXPECT_EQ(print(file.watches.at(0)), "WATCH w: IF k = 'a' THEN n < 5");
  EXPECT_EQ(print(file.allows.at(0)), "ALLOW small: n < 2");
  EXPECT_EQ(print(file.rules[0], Effect::Watch), "WATCH r: n > 0");
  EXPECT_EQ(print(parse_rules({"t", "FIELD b DECIMAL(2) trusted NOT NULL"}).declarations.at(0)),
            "FIELD b DECIMAL(2) NOT NULL TRUSTED");
}

TEST(Statements, KnowTheirPlaceInTheSource) {
  const std::string text =
      "-- top\nRULE a:\r\n  s = 'x''y' ; -- why\nWATCH b: (n > 1)  /* end */\n\nWATCH c: \"é\"";
  const std::vector<Rule> all = statements_of(parse_rules({"t", text}));
  std::vector<std::string> written;
  std::vector<std::size_t> lines;
  for (const Rule& rule : all) {
    written.push_back(text.substr(rule.start, rule.end - rule.start));
    lines.push_back(rule.line);
  }
  EXPECT_THAT(written,
              ::testing::ElementsAre("RULE a:\r\n  s = 'x''y' ;", "WATCH b: (n > 1)", "WATCH c: \"é\""));
  EXPECT_THAT(lines, ::testing::ElementsAre(2, 4, 6));
}

TEST(Statements, NewWordsStayNamesElsewhere) {
  const RuleSet set = testing::rules_from(
      "FIELD watch INTEGER FIELD trusted BOOLEAN RULE watch: watch > allow RULE allow: IF trusted THEN list "
      "= "
      "count RULE list: as = field WATCH over: from < rule ALLOW as: watch = list");
  EXPECT_EQ(set.rules.size(), 3);
  EXPECT_EQ(print(set.watches.at(0)), "WATCH over: from < \"rule\"");
  EXPECT_EQ(print(set.allows.at(0)), "ALLOW as: watch = list");
}

TEST(Statements, OnlyRulesRejectAndAnAllowOverridesThem) {
  const RuleSet set = testing::rules_from("RULE r: n > 5 WATCH w: n < 9 ALLOW a: m = 1");
  const auto accepted = [&](const Row& row) {
    EXPECT_EQ(evaluate(acceptance(set), row), Value(accepts(set, row)));
    EXPECT_EQ(accepts(rules_in_force(set), row), accepts(set, row));
    return accepts(set, row);
  };
  EXPECT_TRUE(accepted({Number(10), Number(0)}));
  EXPECT_TRUE(accepted({Number(1), Number(1)}));
  EXPECT_FALSE(accepted({Number(1), Number(0)}));
  EXPECT_FALSE(accepted({Number(1), Value()}));
}

TEST(Statements, FaultsAreNamed) {
  EXPECT_THAT(fault_in_statements("RULE a: n > 1\nWATCH A: n > 2"),
              ::testing::HasSubstr("already a rule 'A', on line 1"));
  EXPECT_THAT(fault_in_statements("ALLOW a: IF n > 1 THEN m > 1"),
              ::testing::HasSubstr("1:10: ALLOW takes one condition"));
  EXPECT_THAT(fault_in_statements("WATCH a: n + 1"), ::testing::HasSubstr("expected a condition"));
}

}  // namespace
}  // namespace satbo::rules
