#include "log/table.hpp"

#include <gtest/gtest.h>

#include <map>

#include "log/csv_writer.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "satbo/error.hpp"
#include "support/random_rules.hpp"

namespace satbo::log {
namespace {

using rules::Expr;
using rules::Number;
using rules::Row;
using rules::Value;
using testing::RandomRules;

Table table_of(const std::vector<Row>& rows, const rules::Schema& schema = RandomRules::schema()) {
  TableBuilder builder(schema);
  for (const Row& row : rows) builder.add(row);
  return builder.finish();
}

/// With `digits`, some numbers are that long.
std::vector<Row> random_rows(std::uint64_t seed, std::size_t count, int digits = 0) {
  RandomRules rules(seed);
  Random random(seed);
  std::vector<Row> rows;
  while (rows.size() < count) {
    Row& row = rows.emplace_back(rules.row());
    if (digits > 0 && random.chance(0.1)) {
      row[1 + random.below(3)] = Number::decimal(random.between(-9, 9), 1 - digits) + 1;
    }
  }
  return rows;
}

Expr bound(const std::string& text) {
  return rules::bind_condition(text, RandomRules::schema());
}

/// Nothing for an overflow.
std::optional<Bitmap> outcome_of(const std::function<Bitmap()>& evaluate) {
  try {
    return evaluate();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

TEST(Table, AgreesWithThePlainEvaluatorOnResultsAndOnOverflow) {
  int overflows = 0;
  for (const int digits : {0, 9, 15, 17, 19, 36}) {
    const std::vector<Row> rows = random_rows(digits, 130, digits);
    const Table table = table_of(rows);
    RandomRules rules(digits);
    for (int i = 0; i < 500; ++i) {
      const std::string text = rules.condition(4);
      for (const Expr& condition : {bound(text), bound("NOT " + text)}) {
        const std::optional<Bitmap> expected = outcome_of([&] {
          return Bitmap::where(rows.size(),
                               [&](std::size_t row) { return rules::holds(condition, rows[row]); });
        });
        ASSERT_TRUE(outcome_of([&] { return table.matches(condition); }) == expected)
            << digits << " digits: " << text;
        overflows += expected ? 0 : 1;
      }
    }
  }
  EXPECT_GT(overflows, 0);
}

TEST(Table, OverflowsOnlyInRowsThatReachTheProduct) {
  Row row(RandomRules::schema().size());
  row[1] = Number::decimal(1, -30);
  const Table table = table_of({row});
  EXPECT_EQ(table.matches(bound("m > 5 OR m * m > 0")).count(), 1U);
  EXPECT_THROW(table.matches(bound("m < 5 OR m * m > 0")), InputError);
}

TEST(Table, CountsConditionsThatSharePartsOverManyBlocks) {
  const std::vector<Row> some = random_rows(1, 101);
  std::vector<Row> rows;
  for (int i = 0; i < 200; ++i) rows.insert(rows.end(), some.begin(), some.end());
  RandomRules rules(2);
  std::string long_list = "x IN (2.5, 1e30, -1e30, 2e30, 0.001";
  for (int i = 0; i < 50; ++i) long_list += ", " + std::to_string(3 * i);
  std::vector<Expr> conditions{bound(long_list + ")"), bound("s LIKE t")};
  for (int i = 0; i < 60; ++i) {
    conditions.push_back(bound(rules.condition(2)));
    conditions.push_back(rules::all_of({conditions[i], conditions.back()}));
  }
  Table table = table_of(rows);
  const std::vector<Count> counts = table.count(conditions);
  const std::vector<Bitmap> matches = table.matches_each(conditions);
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    const Bitmap once =
        Bitmap::where(101, [&](std::size_t row) { return rules::holds(conditions[i], some[row]); });
    Bitmap expected;
    for (int copy = 0; copy < 200; ++copy) expected.append(once);
    EXPECT_EQ(counts[i], 200 * once.count());
    EXPECT_TRUE(matches[i] == expected);
  }
}

Code expected_code(const Dimension& dimension, const Row& row) {
  const Value value = rules::evaluate(dimension.subject, row);
  Code code = rules::is_null(value) ? Dimension::kMissing : Dimension::kOther;
  for (std::size_t i = 0; i < dimension.points.size(); ++i) {
    if (value == dimension.points[i]) code = Dimension::code_of_point(i);
    if (std::holds_alternative<Number>(value) && value > dimension.points[i])
      code = Dimension::code_of_point(i) + 1;
  }
  return code;
}

TEST(Table, GroupsRowsByTheirCodes) {
  const std::vector<Value> points{Number::decimal(-1, -30), Number(-1), Number::decimal(1, 3),
                                  Number::decimal(25, 1),   Number(10), Number::decimal(1, -25),
                                  Number::decimal(1, -30)};
  GroupQuery query{.where = bound("n IS NULL OR n <> 2"), .conditions = {bound("x < y")}};
  for (int copy = 0; copy < 4; ++copy) {  // Enough for keys of several words.
    for (const std::string subject : {"n", "x", "x - y", "x / m"}) {
      query.dimensions.push_back({bound(subject + " = 0")->args[0], points});
    }
    query.dimensions.push_back({bound("s = t")->args[0], {std::string("a"), std::string("é")}});
    query.dimensions.push_back({bound("b"), {false}});
    query.dimensions.push_back({bound("x > 1"), {false, true}});
  }
  for (const int digits : {0, 9, 30}) {
    const std::vector<Row> rows = random_rows(3, 1500, digits);
    std::map<std::vector<Code>, std::pair<Count, Count>> expected;
    for (const Row& row : rows) {
      if (!rules::holds(query.where, row)) continue;
      std::vector<Code> codes;
      for (const Dimension& dimension : query.dimensions) codes.push_back(expected_code(dimension, row));
      ++expected[codes].first;
      expected[codes].second += rules::holds(query.conditions[0], row) ? 1 : 0;
    }
    const Groups groups = table_of(rows).group(query).value_or(Groups());
    decltype(expected) found;
    for (std::size_t group = 0; group < groups.rows.size(); ++group) {
      std::vector<Code> codes;
      for (const auto& column : groups.codes) codes.push_back(column[group]);
      found[codes] = {groups.rows[group], groups.counts[0][group]};
    }
    EXPECT_TRUE(found == expected) << digits;
  }
}

TEST(Table, ProfilesTheRowsThatMeetACondition) {
  const std::vector<Row> rows = random_rows(4, 500, 30);
  const Expr where = bound("n > 0");
  const Profile profile = table_of(rows).profile(where);
  EXPECT_EQ(profile.all_rows, 500U);
  for (std::size_t field = 0; field < profile.fields.size(); ++field) {
    std::map<Value, Count> counts;
    for (const Row& row : rows) {
      if (rules::holds(where, row) && !rules::is_null(row[field])) ++counts[row[field]];
    }
    const FieldProfile& found = profile.fields[field];
    EXPECT_TRUE((found.values == std::vector<std::pair<Value, Count>>(counts.begin(), counts.end())));
    EXPECT_EQ(found.distinct, counts.size());
    if (!rules::is_ordered(RandomRules::schema()[field].type)) continue;
    EXPECT_TRUE(found.min == counts.begin()->first && found.max == counts.rbegin()->first);
  }
}

TEST(Table, ProfilesAndSamplesALargeLog) {
  const rules::Schema schema = testing::rules_from("FIELD id INTEGER FIELD fee DECIMAL(2)").schema;
  TableBuilder builder(schema);
  // The last block alone has a fraction, so it stores the same fees at another scale.
  for (int i = 1; i <= 100'000; ++i)
    builder.add({Number(i), i == 100'000 ? Number::decimal(1, 2) : Number(i % 2)});
  Table table = builder.finish();
  const Profile profile = table.profile(rules::truth(true));
  EXPECT_NEAR(profile.fields[0].distinct, 100'000, 3000);
  EXPECT_TRUE(profile.fields[0].values.empty());
  EXPECT_EQ(profile.fields[1].distinct, 3U);

  const Expr late = rules::bind_condition("id > 20000", schema);
  const std::shared_ptr<Table> sample = table.sample(late, 80'000, 1000);
  ASSERT_EQ(sample->size(), 1000U);
  EXPECT_NEAR(sample->matches(rules::bind_condition("fee = 1", schema)).count(), 500, 60);
  EXPECT_GT(sample->row_number(999), 99'900U);
  const Table chosen = sample->select({7, 3});
  EXPECT_TRUE(chosen.value(1, 0) == Value(Number(chosen.row_number(1))));
  EXPECT_EQ(table.filter(late).row_number(0), 20'001U);
}

TEST(CompactVector, WidensAsNumbersGrow) {
  const std::vector<Count> numbers{3, 255, 256, 0, 70'000, UINT64_MAX, 1};
  CompactVector<Count> compact;
  for (const Count number : numbers) compact.push_back(number);
  EXPECT_EQ(std::vector<Count>(compact.begin(), compact.end()), numbers);
}

TEST(CsvWriter, KeepsTextFromBecomingAFormula) {
  CsvWriter writer;
  for (const char* cell : {"=1+1", " @x", "-2+3", "a;=b", "say \"hi\"", "plain"}) writer.text(cell);
  writer.value(Number(-5), {.type = rules::Type::Number, .scale = 2});
  writer.value({}, {});
  writer.end_row();
  EXPECT_EQ(writer.take(), "'=1+1,' @x,'-2+3,\"a;=b\",\"say \"\"hi\"\"\",plain,-5.00,\n");
}

}  // namespace
}  // namespace satbo::log
