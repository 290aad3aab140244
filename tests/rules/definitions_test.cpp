#include "rules/definitions.hpp"

#include <gmock/gmock.h>

#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::rules {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Derived, PrintsByNameAndReadsOnlyInputs) {
  const RuleSet set = testing::rules_from(
      "RULE r: Gross <= 10 FIELD gross AS net + tax FIELD tax DECIMAL(2) AS net * 0.19 FIELD net DECIMAL(2)");
  ASSERT_EQ(set.schema.size(), 1);
  const Expr& body = set.rules[0].body;
  EXPECT_EQ(print(body), "gross <= 10");
  EXPECT_EQ(fields_of(body), std::set<std::size_t>{0});
  EXPECT_EQ(evaluate(body->args[0], {Number::decimal(105, 2)}), Value(Number::decimal(125, 2)));
  EXPECT_EQ(print_definition(set.definitions.fields[1]), "FIELD tax DECIMAL AS ROUND(net * 0.19, 2)");
  EXPECT_TRUE(same(bind_condition("gross <= 10", set.schema, "", set.definitions), body));
  EXPECT_THAT(print(substitute(body, 0, bind_condition("1 < 2", {})->args[0])),
              HasSubstr("1 + ROUND(1 * 0.19, 2)"));
}

TEST(Derived, TakesItsDeclaredType) {
  const RuleSet set = testing::rules_from(
      "FIELD a DECIMAL(2) FIELD w TIMESTAMP FIELD twice DECIMAL(2) AS a + a FIELD day DATE AS w FIELD name "
      "TEXT AS alias");
  EXPECT_EQ(print(set.definitions.fields[0]->args[0]), "a + a");
  EXPECT_EQ(print(set.definitions.fields[1]->args[0]), "DATE_TRUNC('day', w)");
  EXPECT_EQ(set.schema.at(2).type, Type::Text);
}

TEST(Definitions, FaultsAreNamed) {
  std::string doubling = "FIELD d0 AS n\n";
  for (int i = 1; i < 60; ++i)
    doubling += "FIELD d" + std::to_string(i) + " AS d" + std::to_string(i - 1) + " + d" +
                std::to_string(i - 1) + "\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"FIELD a AS b + 1\nFIELD b AS a", "2:12: 'a' is computed from itself"},
      {"FIELD a INTEGER FIELD A AS 1", "already a field"},
      {"FIELD a BOOLEAN AS 1 + 1", "expected a condition"},
      {"FIELD a INTEGER NOT NULL AS n", "only a type before AS"},
      {"FIELD a AS 'x' RULE r: a > 1", "cannot compare 'a', which is text"},
      {doubling, "over the limit"},
      {"RULE r: c IN banned", "there is no LIST 'banned'"},
      {"LIST l (1, 'a')", "constants of one type"},
      {"LIST l (1, NULL)", "no NULL"},
      {"LIST l (1) LIST L (2)", "already a list"},
      {"FIELD n INTEGER LIST l ('1') RULE r: n IN l", "cannot look up 'n'"},
      {"LIST l FROM 'absent.txt'", "absent.txt"},
      {"LIST l FROM '/absent.txt'", "in the rule file's folder"},
      {"LIST l FROM 'a/../../absent.txt'", "in the rule file's folder"},
      {"LIST l FROM '.'", "not a plain file"}};
  for (const auto& entry : cases)
    EXPECT_THAT([&] { testing::rules_from(entry.first); },
                ThrowsMessage<InputError>(HasSubstr(entry.second)));
}

TEST(Lists, AFileTakesTheTypeOfWhatIsLookedUp) {
  const testing::Scratch scratch;
  scratch.write("l.txt", "\xEF\xBB\xBF 10 \r\n\r\n007\n10");
  const auto bound = [&](const std::string& type) {
    return bind_alone(
        parse_rules({scratch.path("t.rules"), "LIST l FROM 'l.txt' RULE r: v NOT IN l " + type}));
  };
  const RuleSet text = bound("");
  EXPECT_EQ(print(text.rules[0]), "RULE r: v NOT IN l");
  EXPECT_EQ(print_definition(text.definitions.lists[0]), "LIST l FROM 'l.txt'");
  EXPECT_FALSE(accepts(text, {std::string("007")}));
  EXPECT_TRUE(accepts(text, {std::string("7")}));
  EXPECT_FALSE(accepts(bound("FIELD v INTEGER"), {Number(7)}));
  EXPECT_THAT([&] { bound("FIELD v DATE"); },
              ThrowsMessage<InputError>(HasSubstr("'007' is not a timestamp")));
}

}  // namespace satbo::rules
