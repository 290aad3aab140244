#include <gtest/gtest.h>

#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/random_rules.hpp"

namespace satbo::rules {

using testing::RandomRules;
using testing::rules_from;

TEST(Meaning, FollowsSql) {
  const std::vector<std::pair<std::string, Value>> cases{
      {"0.1 + 0.2 = 0.3", true},
      {"1 / 3 * 3 = 1", true},
      {"7 / 2 = 3.5", true},
      {"1 / 0 = 1", {}},
      {"999999999999999.98 + 0.01 = 999999999999999.99", true},
      {"1 + 2 * 3 - 4 - 1 = 2", true},
      {"1 IN (2, NULL)", {}},
      {"2 IN (2, NULL)", true},
      {"1 NOT IN (2, NULL)", {}},
      {"NULL AND FALSE", false},
      {"NULL OR TRUE", true},
      {"TRUE OR FALSE AND FALSE", true},
      {"NOT 1 = 2", true},
      {"5 BETWEEN NULL AND 4", false},
      {"(NULL > 1) IS NOT TRUE", true},
      {"CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 'b' END = 'b'", true},
      {"CASE WHEN NULL THEN 1 END IS NULL", true},
      {"coalesce(NULL, 2, 3) = abs(-2)", true},
      {"LENGTH('né') = 2 AND UPPER('né') = 'Né'", true},
      {"'né' LIKE 'n_' AND 'abcabd' LIKE '%ab_' AND 'Ab' NOT LIKE 'a%'", true},
      {"'5%' LIKE '5!%' ESCAPE '!' AND '55' NOT LIKE '5!%' ESCAPE '!'", true},
      {"DATE '2024-01-31' + INTERVAL '1' MONTH = '2024-02-29'", true},
      {"DATE '2024-03-01' - DATE '2024-02-01' = 29", true},
      {"DATE '2024-03-01' - DATE '2024-02-28' = INTERVAL '48 hours'", true},
      {"DATE '2024-02-28' + 2 = TIMESTAMP '2024-02-29 23:00:00' + INTERVAL 1 HOUR", true},
  };
  for (const auto& [text, expected] : cases)
    EXPECT_EQ(evaluate(bind_condition(text, {}), {}), expected) << text;
}

TEST(Meaning, GivesTheThreeVerdicts) {
  const Rule rule = rules_from("RULE r: IF a > 0 THEN b > 0").rules[0];
  EXPECT_EQ(judge(rule, {Number(1), Number(1)}), Verdict::Pass);
  EXPECT_EQ(judge(rule, {Number(1), Value()}), Verdict::Pass);
  EXPECT_EQ(judge(rule, {Number(1), Number(0)}), Verdict::NotPass);
  EXPECT_EQ(judge(rule, {Number(0), Number(0)}), Verdict::NotTrigger);
  EXPECT_EQ(judge(rule, {Value(), Number(0)}), Verdict::NotTrigger);
}

TEST(Meaning, SurvivesPrintingNegatingAndFolding) {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    RandomRules random(seed);
    const Expr condition = bind_condition(random.condition(3), RandomRules::schema());
    SCOPED_TRACE(print(condition));
    ASSERT_TRUE(same(condition, bind_condition(print(condition), RandomRules::schema())));
    for (int i = 0; i < 4; ++i) {
      const Row row = random.row();
      ASSERT_EQ(evaluate(negate(condition), row), evaluate(make(Op::Not, Type::Boolean, {condition}), row));
      ASSERT_EQ(evaluate(fold_constants(condition), row), evaluate(condition, row));
    }
  }
}

}  // namespace satbo::rules
