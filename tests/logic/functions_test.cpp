#include <gtest/gtest.h>

#include "logic/shapes.hpp"
#include "logic/solver.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "rules/value_list.hpp"
#include "support/random_rules.hpp"

namespace satbo::logic {

TEST(Functions, AreDecidedInTheirUsualForms) {
  using enum Outcome;
  const std::vector<std::pair<std::string, Outcome>> cases{
      {"t ~ '^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?$' AND LENGTH(t) > 8", Possible},
      {"t ~ '^[A-Z]{3}$' AND LENGTH(t) <> 3", Impossible},
      {"t ~ '^[A-Z]{3}$' AND t !~ '^\\w+$'", Impossible},
      {"t ~ '^\\d+$' AND t LIKE '%a'", Impossible},
      {"t LIKE 'DE%' AND t NOT LIKE 'D%'", Impossible},
      {"t ~ '^4\\d{15}$' AND LUHN_VALID(t)", Possible},
      {"t ~ '^4\\d{15}$' AND NOT LUHN_VALID(t)", Possible},
      {"LUHN_VALID(t) AND t ~ ' '", Impossible},
      {"IBAN_VALID(t) AND LEFT(t, 2) = 'DE' AND LENGTH(t) = 22", Possible},
      {"SUBSTRING(t, 5, 2) = 'XY' AND RIGHT(t, 1) = '9'", Possible},
      {"LEFT(t, 2) = 'DE' AND t !~ '^D'", Impossible},
      {"TRIM(t) <> t", Possible},
      {"TO_INTEGER(t) = 77", Possible},
      {"TO_INTEGER(t) < 0", Impossible},
      {"s || t = 'ab' AND s = 'a'", Possible},
      {"n % 10 = 3 AND n % 5 <> 3", Impossible},
      {"x % 1 = -0.5", Possible},
      {"FLOOR(x) > x OR CEIL(x) < x", Impossible},
      {"LEAST(n, m) > n OR GREATEST(n, 0) < 0", Impossible},
      {"EXTRACT(HOUR FROM w) > 23", Impossible},
      {"EXTRACT(DOW FROM d) = 0 AND EXTRACT(ISODOW FROM d) <> 7", Impossible},
      {"EXTRACT(MONTH FROM d) = 2 AND EXTRACT(DAY FROM d) = 30", Impossible},
      {"EXTRACT(MONTH FROM d) = 2 AND EXTRACT(DAY FROM d) = 29 AND EXTRACT(YEAR FROM d) BETWEEN 2097 AND "
       "2103",
       Impossible},
      {"EXTRACT(DOY FROM d) = 366 AND d > '2025-01-01'", Possible},
      {"DATE_TRUNC('month', d) = DATE_TRUNC('month', w) AND d + INTERVAL '18 years' > w + INTERVAL '1 day'",
       Possible},
      {"EXTRACT(HOUR FROM w) BETWEEN 1 AND 4 AND EXTRACT(ISODOW FROM w) = 6 AND EXTRACT(MINUTE FROM w) > 58",
       Possible},
      {"DATE_TRUNC('month', d) > d", Impossible},
      {"EXTRACT(HOUR FROM w AT TIME ZONE 'Europe/Paris') = 2 AND w > '2026-01-01'", Possible},
      {"w AT TIME ZONE 'Europe/Paris' = '2026-03-29 02:30'", Impossible},
      {"d > CURRENT_DATE AND d <= NOW()", Impossible}};
  for (const auto& [text, expected] : cases) {
    Solver solver(testing::RandomRules::schema(), std::chrono::seconds(5));
    EXPECT_EQ(solver.solve({bind_condition(text, testing::RandomRules::schema())}).outcome, expected) << text;
  }
}

/// With every field pinned to a row's value, the solver must allow the evaluator's answer, and nearly always
/// rule out the others.
TEST(Functions, MeanToTheSolverWhatTheyDoToTheEvaluator) {
  const rules::Schema& schema = testing::RandomRules::schema();
  constexpr int kCases = 250;
  int decided = 0;
  for (std::uint64_t seed = 0; seed < kCases; ++seed) {
    auto random = testing::RandomRules::with_every_function(seed);
    const rules::Expr condition = bind_condition(random.condition(2), schema);
    const rules::Row row = random.row();
    Solver solver(schema);
    for (const std::size_t field : fields_of(condition)) {
      const rules::Expr subject = field_ref(schema, field);
      solver.assume(rules::is_null(row[field]) ? missing(subject)
                                               : compare(rules::Op::Equal, subject, row[field]));
    }
    const rules::Value value = evaluate(condition, row);
    const rules::Expr right = rules::is_null(value)         ? missing(condition)
                              : value == rules::Value(true) ? condition
                                                            : negate(condition);
    ASSERT_NE(solver.solve({right}).outcome, Outcome::Impossible) << print(condition);
    decided += solver.solve({not_true(right)}).outcome == Outcome::Impossible ? 1 : 0;
  }
  EXPECT_GE(decided, kCases * 95 / 100);
}

TEST(Shapes, AgreeWithRe2) {
  const std::vector<std::string> patterns{"",        "^$",          "$^",       "a|^b",        "(a$)?$",
                                          "^(ab)*$", "^a{2,3}$",    "a{,2}",    "[]a]",        "[^a-b]",
                                          "(?i)B",   "^(?i:a)b",    "a(?i)b|c", "(?P<n>a)+?b", "\\x61\\.",
                                          "^.b?$",   "[[:upper:]]", "(?-s).",   "^(a|)(b|)$"};
  std::vector<std::string> texts{""};
  for (std::size_t i = 0; texts[i].size() < 3; ++i) {
    for (const char letter : std::string_view("abBC]\n")) texts.push_back(texts[i] + letter);
  }
  for (const std::string& pattern : patterns) {
    const std::optional<rules::Pattern> tree = rules::parse_pattern(pattern);
    ASSERT_TRUE(tree) << pattern;
    for (const std::string& text : texts) {
      const rules::Pattern only{.parts = {{rules::Pattern::Kind::Start},
                                          rules::Pattern::exactly(text),
                                          {rules::Pattern::Kind::End}}};
      const Shapes shapes = find_shapes({{tree.value_or(only), true}, {only, true}}, 5).value_or(Shapes());
      const bool found = shapes.by_length.size() > text.size() && shapes.by_length[text.size()] == text;
      ASSERT_EQ(found, rules::regex_matches(pattern, text)) << pattern << " on " << text;
    }
  }
}

TEST(Lists, LongOnesAreLearntAsNeeded) {
  const rules::Schema& schema = testing::RandomRules::schema();
  for (const bool is_text : {true, false}) {
    const rules::Expr subject = field_ref(schema, find_field(schema, is_text ? "t" : "n").value_or(0));
    const auto item = [&](int i) {
      return is_text ? rules::Value(std::to_string(i)) : rules::Value(rules::Number(i));
    };
    const auto listed = [&](int count, int stride) {
      std::vector<rules::Value> values(count);
      for (int i = 0; i < count; ++i) values[i] = item(i * stride);
      return rules::make({.op = rules::Op::InList,
                          .type = rules::Type::Boolean,
                          .args = {subject},
                          .name = "l",
                          .list = std::make_shared<rules::ValueList>(subject->type, std::move(values))});
    };
    const rules::Expr evens = listed(20'000, 2);
    const rules::Expr one_more = listed(20'001, 2);
    Solver solver(schema, std::chrono::seconds(60));
    EXPECT_EQ(solver.solve({evens, compare(rules::Op::Greater, subject, item(777))}).outcome,
              Outcome::Possible);
    EXPECT_EQ(solver.solve({negate(evens)}).outcome, Outcome::Possible);
    EXPECT_TRUE(solver.impossible({evens, one_of(subject, {item(7), item(9)})}));
    EXPECT_TRUE(solver.impossible({negate(evens), one_of(subject, {item(8)})}));
    EXPECT_TRUE(solver.impossible({evens, negate(one_more)}));
    EXPECT_EQ(solver.solve({negate(evens), one_more}).example.at(subject->field), item(40'000));
    if (is_text) continue;
    EXPECT_TRUE(
        solver.impossible({negate(listed(20'000, 1)), bind_condition("n BETWEEN 5 AND 15000", schema)}));
  }
}

}  // namespace satbo::logic
