#include <gmock/gmock.h>

#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/clock.hpp"
#include "rules/date_parts.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "support/random_rules.hpp"

namespace satbo::rules {

TEST(Functions, GiveTheseValues) {
  pin_time(parse_timestamp("2026-03-01 23:30:00").value_or(0));
  for (
      const char* text :
      {"7 % 3 = 1 AND -7 % 3 = -1 AND 7 % -3 = 1 AND MOD(5.5, 2) = 1.5 AND 1 % 0 IS NULL",
       "2 + 7 % 4 * 2 = 8",
       "FLOOR(-1.5) = -2 AND CEIL(-1.5) = -1 AND CEILING(1 / 3) = 1 AND FLOOR(2) = 2",
       "LEAST(3, NULL, 2) = 2 AND GREATEST('a', 'B') = 'a' AND LEAST(NULL, NULL) IS NULL",
       "'a' || 'b' || 'c' = 'abc' AND ('a' || NULL) IS NULL AND 'a' || 'b' LIKE 'a' || '%'",
       "SUBSTRING('aébc', 2, 2) = 'éb' AND SUBSTR('abc', 3) = 'c' AND SUBSTRING('abc', 5) = ''",
       "LEFT('éa', 1) = 'é' AND RIGHT('aé', 1) = 'é' AND RIGHT('ab', 5) = 'ab'",
       "TRIM('  a b ') = 'a b' AND LTRIM('007', '0') = '7' AND RTRIM('aéé', 'xé') = 'a' AND TRIM('  ') = ''",
       "REPLACE('aaa', 'aa', 'b') = 'ba' AND REPLACE('a b', ' ', '') = 'ab'",
       "TO_INTEGER('007') = 7 AND TO_INTEGER('-1') IS NULL AND TO_INTEGER('') IS NULL",
       "TO_INTEGER('1234567890123456789') IS NULL",
       "'abc' ~ 'b' AND 'abc' !~ '^b' AND 'é' ~ '^.$' AND 'A' !~ 'a'",
       "'a\nb' ~ '^a.b$' AND 'a\n' !~ 'a$' AND (NULL ~ 'a') IS NULL",
       "LUHN_VALID('79927398713') AND NOT LUHN_VALID('79927398710') AND NOT LUHN_VALID('0')",
       "NOT LUHN_VALID('4242 4242 4242 4242') AND LUHN_VALID(NULL) IS NULL",
       "IBAN_VALID('GB82WEST12345698765432') AND NOT IBAN_VALID('GB82WEST12345698765423')",
       "NOT IBAN_VALID('gb82west12345698765432')",
       "EXTRACT(DOW FROM DATE '2026-03-01') = 0",
       "EXTRACT(ISODOW FROM DATE '2026-03-01') = 7 AND EXTRACT(DOY FROM DATE '2024-12-31') = 366",
       "EXTRACT(hour FROM TIMESTAMP '1969-12-31 23:59:59.5') = 23 AND EXTRACT(QUARTER FROM '2026-10-01') = 4",
       "DATE_TRUNC('week', DATE '2026-03-01') = '2026-02-23' AND DATE_TRUNC('quarter', NOW()) = '2026-01-01'",
       "DATE_TRUNC('hour', NOW()) = '2026-03-01 23:00' AND DATE_TRUNC('day', NOW()) + 1 = '2026-03-02'",
       "TIMESTAMP '2026-03-29 00:59:59' AT TIME ZONE 'Europe/Paris' = '2026-03-29 01:59:59'",
       "TIMESTAMP '2026-03-29 01:00:00' AT TIME ZONE 'Europe/Paris' = '2026-03-29 03:00:00'",
       "EXTRACT(DAY FROM NOW() AT TIME ZONE 'Asia/Tokyo') = 2 AND current_date = '2026-03-01'"}) {
    const Expr condition = bind_condition(text, {});
    EXPECT_EQ(evaluate(condition, {}), Value(true)) << text;
    EXPECT_TRUE(same(condition, bind_condition(print(condition), {}))) << print(condition);
  }
}

TEST(Functions, NameWhatIsWrongWithTheirOperands) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"s ~ '(a'", "1:5: not a regular expression of RE2: missing )"},
      {"s ~ t", "~ takes a constant in single quotes here"},
      {"LEFT(s, n) = t", "LEFT takes a constant from 1"},
      {"SUBSTRING(s, 0) = t", "SUBSTRING takes a constant from 1"},
      {"LEFT(s) = t", "too few arguments for LEFT"},
      {"NOW(1) > w", "expected ')'"},
      {"REPLACE(s, '', 'a') = t", "at least one character"},
      {"s || n = t", "expected text, found 'n'"},
      {"EXTRACT(AEON FROM w) = 1", "EXTRACT takes YEAR, QUARTER"},
      {"DATE_TRUNC('dow', w) = d", "DATE_TRUNC takes 'year'"},
      {"EXTRACT(HOUR FROM n) = 1", "expected a date"},
      {"w AT TIME ZONE 'CET' > w", "unknown time zone"},
      {"w AT TIME ZONE 'Europe/../UTC' > w", "unknown time zone"},
      {"d AT TIME ZONE 'UTC' > w", "expected a timestamp"},
      {"LUHN_VALD(s)", "did you mean LUHN_VALID?"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { bind_condition(entry.first, testing::RandomRules::schema()); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(entry.second)));
  }
}

TEST(Functions, AZonesOffsetIsSteadyWhereItSaysSo) {
  constexpr std::int64_t kStep = 1'234'567;
  for (const char* name : {"Europe/Paris", "Australia/Lord_Howe", "Asia/Kolkata", "Etc/GMT+5"}) {
    const TimeZone& zone = *TimeZone::named(name);
    for (std::int64_t time = -3'000 * kStep; time < 20'000 * kStep; time += 7 * kStep) {
      const auto [first, end] = zone.steady_around(time);
      ASSERT_TRUE(first <= time && time < end);
      for (const std::int64_t other : {first, first / 2 + time / 2, end - 1})
        ASSERT_EQ(zone.offset_at(other), zone.offset_at(time)) << name << time;
    }
  }
}

TEST(Functions, PrintAndNegateAndFoldWithoutChange) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    auto random = testing::RandomRules::with_every_function(seed);
    const Expr condition = bind_condition(random.condition(3), testing::RandomRules::schema());
    SCOPED_TRACE(print(condition));
    ASSERT_TRUE(same(condition, bind_condition(print(condition), testing::RandomRules::schema())));
    const Row row = random.row();
    ASSERT_EQ(evaluate(negate(condition), row), evaluate(make(Op::Not, Type::Boolean, {condition}), row));
    ASSERT_EQ(evaluate(fold_constants(condition), row), evaluate(condition, row));
  }
}

}  // namespace satbo::rules
