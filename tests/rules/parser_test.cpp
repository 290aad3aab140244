#include "rules/parser.hpp"

#include <gmock/gmock.h>

#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/inference.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "support/random_rules.hpp"

namespace satbo::rules {
namespace {

using ::testing::HasSubstr;

std::string fault_in(const std::string& text) {
  try {
    const RuleFile file = parse_rules({"x.rules", text});
    bind_rules(file, file.declarations);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

std::string repeated(const std::string& text, int times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

}  // namespace

TEST(Parser, PointsAtAMisspeltField) {
  EXPECT_EQ(fault_in("FIELD amount INTEGER\r\nRULE é: amuont > 0\r\n"),
            "x.rules:2:9: unknown field 'amuont'; did you mean 'amount'?\n  RULE é: amuont > 0\n          ^");
}

TEST(Parser, NamesTheCauseOfEachFault) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"RULE a n > 1", "2:8: expected ':'"},
      {"RULE a: n >\nRULE b: n > 1", "3:1: expected a value or a field, found 'RULE'"},
      {"RULE a: IF n > 1 n < 5", "expected 'THEN'"},
      {"RULE a: n > 1 5", "expected an operator, or the next RULE or FIELD"},
      {"RULE a: 1 < n < 5", "comparisons don't chain"},
      {"RULE a: n == 1", "write = to compare"},
      {"RULE a: n = 'x", "2:13: this quote is never closed"},
      {"RULE a: n = ‘x’", "use plain quotes"},
      {"RULE a: n = 'x'", "cannot compare 'n', which is a number, with text"},
      {"RULE a: n + 1", "expected a condition, found a number"},
      {"RULE a: SQRT(n) > 1", "unknown function 'SQRT'"},
      {"RULE a: n > 1\nRULE A: n > 2", "already a rule 'A', on line 2"},
      {"RULE a: n > 1e40", "overflow"},
      {"RULE a: DATE '00011-01-01' IS NULL", "not a date"},
      {"RULE a: INTERVAL '1 month' > INTERVAL '30 days'", "vary in length"},
      {"FIELD p MONEY", "expected a type"},
      {"FIELD p INTEGER IN (1.5)", "a constant that 'p' can hold"},
      {"RULE a: " + repeated("(", 100000), "levels of nesting"},
      {"RULE a: " + repeated("NOT ", 100000), "levels of nesting"},
      {"RULE a: n" + repeated(" + n", 100000) + " > 0", "chained operators"},
  };
  for (const auto& [text, cause] : cases) EXPECT_THAT(fault_in("FIELD n INTEGER\n" + text), HasSubstr(cause));
}

TEST(Parser, PrintsStatementsThatReadBack) {
  const std::vector<std::string> fields{"FIELD \"other.rev\" DECIMAL(2) NOT NULL", "FIELD \"end\" DATE",
                                        "FIELD date INTEGER", "FIELD kind TEXT IN ('a', 'it''s')"};
  const std::string rule =
      R"(RULE "my rule": IF kind = 'a' THEN "other.rev" - (date - -1) > -(2) OR "end" IS NULL)";
  std::string text = "-- A comment\n";
  for (const std::string& field : fields) text += field + "\n";
  const RuleSet parsed = testing::rules_from(text + rule);
  for (std::size_t i = 0; i < fields.size(); ++i) EXPECT_EQ(print(parsed.schema[i]), fields[i]);
  EXPECT_EQ(print(parsed.rules[0]), rule);
}

TEST(Parser, WarnsOfNullInAList) {
  std::vector<std::string> warnings;
  const RuleFile file = parse_rules({"x.rules", "FIELD x INTEGER\nRULE a: x IN (2, NULL)"});
  const RuleSet bound = bind_rules(file, file.declarations,
                                   {.warn = [&](const std::string& text) { warnings.push_back(text); }});
  EXPECT_THAT(warnings, ::testing::ElementsAre(HasSubstr("x.rules:2:18: warning: IN with NULL")));
  EXPECT_EQ(judge(bound.rules[0], {Number(7)}), Verdict::Pass);
}

TEST(Parser, TakesASumOfManyColumns) {
  std::string sum = "c0";
  for (int i = 1; i < 1500; ++i) sum += " + c" + std::to_string(i);
  const RuleSet wide = testing::rules_from("RULE total: " + sum + " = 1500");
  EXPECT_TRUE(holds(wide.rules[0].body, Row(1500, Number(1))));
}

TEST(Inference, TypesFieldsByUse) {
  const RuleSet bound = testing::rules_from(
      "RULE a: p = q AND Q LIKE 'x%' AND flag AND stop - start < INTERVAL '1 day' AND n + m > 1 AND day >= "
      "DATE '2024-01-01'");
  std::vector<Type> types;
  for (const Field& field : bound.schema) types.push_back(field.type);
  using enum Type;
  EXPECT_EQ(types, (std::vector{Text, Text, Boolean, Timestamp, Timestamp, Number, Number, Timestamp}));
}

}  // namespace satbo::rules
