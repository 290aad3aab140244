#include "logic/solver.hpp"

#include <gtest/gtest.h>

#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "support/random_rules.hpp"

namespace satbo::logic {

using namespace rules;
using testing::RandomRules;

TEST(Solver, DecidesLongLists) {
  const Schema schema = RandomRules::schema();
  for (const bool is_text : {true, false}) {
    const Expr subject = field_ref(schema, find_field(schema, is_text ? "t" : "n").value());
    const auto item = [&](int i) { return is_text ? Value(std::to_string(i)) : Value(Number(i)); };
    std::vector<Value> evens;
    for (int i = 120; i >= 0; i -= 2) evens.push_back(item(i));
    Solver solver(schema, std::chrono::seconds(60));
    for (const bool negated : {false, true}) {
      const Expr list = one_of(subject, evens, negated);
      EXPECT_TRUE(solver.impossible({list, missing(subject)}));
      for (int i = -1; i <= 121; ++i)
        EXPECT_EQ(solver.impossible({list, one_of(subject, {item(i)})}), (i % 2 == 0) == negated) << i;
    }
  }
}

TEST(Solver, DecidesWhatSimilarToolsGetWrong) {
  using enum Outcome;
  const std::vector<std::pair<std::string, Outcome>> cases{
      {"t = 'a' AND t = 'b'", Impossible},
      {"t <> 'a' AND t <> 'b' AND t <> 'other' AND s <> t", Possible},
      {"(x <= 0) <> (NOT (x > 0))", Impossible},
      {"x > 10.00 AND x < 10.01", Impossible},
      {"x > 10.00 AND x < 10.02", Possible},
      {"x > 999999999999999.98 AND x < 1000000000000000", Possible},
      {"x > 999999999999999.99 AND x < 1000000000000000", Impossible},
      {"n * 2 = 7", Impossible},
      {"n NOT IN (2, NULL)", Impossible},
      {"x / 0 IS NOT NULL", Impossible},
      {"d > DATE '2024-01-01' AND d < TIMESTAMP '2024-01-01 23:00:00'", Impossible},
      {"t > 'a' AND t < 'b'", Possible},
      {"t LIKE 'DE%' AND t LIKE '%00' AND t <> 'DE00x'", Possible},
      {"t LIKE 'DE%' AND LENGTH(t) = 22", Possible},
      {"t LIKE 'a!%' ESCAPE '!' AND t NOT LIKE 'a#%' ESCAPE '#'", Impossible},
      {"(m >= ROUND(ROUND(y), 1)) <> (m >= ROUND(y))", Impossible},
      {"LOWER(t) = 'vip' AND t <> 'vip'", Possible},
      {"t IN ('a', 'b') AND LENGTH(t) > 1", Impossible},
      {"d + INTERVAL '18 years' <= DATE '2024-02-29' AND d > DATE '2006-02-27'", Possible},
      {"d + INTERVAL '1 month' < d + 28", Impossible},
  };
  for (const auto& [text, expected] : cases) {
    Solver solver(RandomRules::schema(), std::chrono::seconds(60));
    EXPECT_EQ(solver.solve({bind_condition(text, RandomRules::schema())}).outcome, expected) << text;
  }
}

TEST(Solver, SaysUnknownRatherThanGuess) {
  Solver solver(RandomRules::schema());
  EXPECT_EQ(
      solver.solve({bind_condition("LOWER(t) = s AND LENGTH(t) = LENGTH(s) + 1000", RandomRules::schema())})
          .outcome,
      Outcome::Unknown);
}

TEST(Solver, FindsAMinimalConflict) {
  Solver solver(RandomRules::schema());
  std::vector<Expr> suspects;
  for (const char* text : {"n > m", "t = 'a'", "m > 5", "x > 0"})
    suspects.push_back(bind_condition(text, RandomRules::schema()));
  EXPECT_EQ(solver.conflict({bind_condition("n < 3", RandomRules::schema())}, suspects),
            (std::vector<std::size_t>{0, 2}));
  EXPECT_EQ(solver.conflict({}, suspects), std::nullopt);
}

TEST(Solver, AgreesWithTheEvaluator) {
  const Schema& schema = RandomRules::schema();
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Solver solver(schema, std::chrono::seconds(60));
    RandomRules random(seed);
    for (int i = 0; i < 8; ++i) {
      const Expr condition = bind_condition(random.condition(3), schema);
      const Row row = random.row();
      std::vector<Expr> facts;
      for (std::size_t field = 0; field < row.size(); ++field) {
        const Expr subject = field_ref(schema, field);
        facts.push_back(is_null(row[field]) ? missing(subject) : compare(Op::Equal, subject, row[field]));
      }
      const Value value = evaluate(condition, row);
      const Expr agrees = is_null(value)         ? missing(condition)
                          : value == Value(true) ? condition
                                                 : negate(condition);
      facts.push_back(not_true(agrees));
      ASSERT_TRUE(solver.impossible(facts)) << "seed " << seed << ": " << print(all_of(facts));
      facts.back() = agrees;
      ASSERT_FALSE(solver.impossible(facts)) << "seed " << seed << ": " << print(all_of(facts));
    }
  }
}

TEST(Solver, AnswersNothingOnceItsTimeIsUp) {
  const RuleSet set = testing::rules_from("RULE a: n > 1 AND n < 0");
  Solver solver(set.schema);
  solver.stop_in(0);
  EXPECT_EQ(solver.solve({set.rules[0].body}).outcome, Outcome::Unknown);
  EXPECT_EQ(solver.solve_keeping({set.rules[0].body}).outcome, Outcome::Unknown);
  solver.stop_in(600);
  EXPECT_TRUE(solver.impossible({set.rules[0].body}));
}

}  // namespace satbo::logic
