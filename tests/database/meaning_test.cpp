// Each engine's SQL against the plain evaluator, and each of a Log's answers against a table in memory.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "database/database_log.hpp"
#include "engines.hpp"
#include "importers/sql/import.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"
#include "support/groups.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {

using rules::Expr;
using rules::Row;
using sql::Dialect;

namespace {

std::vector<Row> random_rows(std::uint64_t seed, std::size_t count) {
  RandomRules random(seed);
  std::vector<Row> rows(count);
  for (Row& row : rows) row = random.row();
  return rows;
}

Expr condition_of(const std::string& text) {
  return bind_condition(text, RandomRules::schema());
}

/// The same rows in an engine and in memory.
struct Twins {
  Twins(const Engine& engine, std::vector<Row> given)
      : rows(std::move(given)),
        remote(database::open_database(engine.url(),
                                       rules::parse_rules({"x.rules", RandomRules::declarations()}),
                                       {.table = engine.load(RandomRules::schema(), rows)})),
        local(in_memory(rows)) {}

  static log::Table in_memory(const std::vector<Row>& rows) {
    log::TableBuilder builder(RandomRules::schema());
    for (const Row& row : rows) builder.add(row);
    return builder.finish();
  }

  /// True, false and NULL are each counted.
  void expect_same_counts(const std::vector<Expr>& tested) {
    std::vector<Expr> conditions;
    for (const Expr& condition : tested)
      conditions.insert(conditions.end(), {condition, negate(condition), missing(condition)});
    const std::vector<log::Count> counts = remote->count(conditions);
    for (std::size_t i = 0; i < conditions.size(); ++i) {
      EXPECT_EQ(counts[i],
                std::ranges::count_if(rows, [&](const Row& row) { return holds(conditions[i], row); }))
          << print(conditions[i]);
    }
  }

  std::vector<Row> rows;
  std::shared_ptr<log::Log> remote;
  log::Table local;
};

std::vector<Row> sorted_rows(const log::Table& table) {
  std::vector<Row> rows(table.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = table.row(i);
  std::sort(rows.begin(), rows.end());
  return rows;
}

std::vector<Expr> text_conditions() {
  std::vector<Expr> conditions;
  for (const char* text :
       {"s LIKE '_'", "s LIKE 'a_b'", "s LIKE '%*%'", "s LIKE '[a]%'", "s LIKE 'a\\%'", "s LIKE '%{1}'",
        "s LIKE '%.%'", "s LIKE 'a%%' ESCAPE '%'", "s NOT LIKE '%é'", "LENGTH(s) = 1", "LOWER(s) = 'é'",
        "UPPER(s) = s", "s < 'a'", "s > 'z'", "s = 'x''; DROP TABLE t1; --'", "s IN ('a\nb', '\\', '\\N')"}) {
    conditions.push_back(condition_of(text));
  }
  return conditions;
}

std::vector<Row> text_rows() {
  std::vector<Row> rows;
  for (const char* text : {"a", "B", "é", "É", "😀", "a\nb", "a\tb", "aéb", "a*", "[a]", "a\\", "a%", "a{1}",
                           "a.b", "\\", "\\N", "NA", "x'; DROP TABLE t1; --", "Code: 1. DB::Exception: no"}) {
    rows.emplace_back(RandomRules::schema().size())[4] = std::string(text);
  }
  return rows;
}

}  // namespace

TEST_P(OnEveryEngine, CountsRandomConditionsAsTheEvaluatorDoes) {
  Twins twins(engine, random_rows(1, 80));
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    RandomRules random(seed);
    // ClickHouse 18 takes time to plan that grows with the square of a query.
    std::vector<Expr> conditions(engine.dialect == Dialect::ClickHouse ? 4 : 25);
    for (Expr& condition : conditions) condition = condition_of(random.condition(3));
    try {
      twins.expect_same_counts(conditions);
    } catch (const std::runtime_error& error) {
      ADD_FAILURE() << "seed " << seed << ": " << error.what();
      for (const Expr& condition : conditions)
        EXPECT_NO_THROW(twins.expect_same_counts({condition})) << print(condition);
    }
  }
}

TEST_P(OnEveryEngine, CalculatesExactly) {
  Twins twins(engine, random_rows(2, 200));
  std::vector<Expr> conditions;
  for (const char* text : {"n / 2 = 0.5",
                           "x / 3 * 3 = x",
                           "x + y = 0.3",
                           "x / y > n / m",
                           "ROUND(x / y, 1) = 0.3",
                           "ROUND(x) = -3",
                           "ROUND(n / m) = 2",
                           "x / (y / n) < 1",
                           "n NOT IN (2, NULL)",
                           "x IN (0.1, 0.105)",
                           "x > 9.995",
                           "x < 1e30",
                           "n * 1e12 > x",
                           "x * y * 0.001 > 0.1",
                           "COALESCE(x / n, y / 3, 1) > 0.1",
                           "ABS(x / n) = 2.5",
                           "w + INTERVAL '1 month' = TIMESTAMP '2024-02-29 00:00:00'",
                           "d + INTERVAL '1 year' - d = 365",
                           "w - d > INTERVAL '1 hour' * n",
                           "d < TIMESTAMP '2024-02-29 12:00:00'",
                           "d > DATE '1900-01-01'",
                           "COALESCE(y, CASE WHEN 1 = 2 THEN -1 END) > 0",
                           "w < TIMESTAMP '2024-02-29 23:59:59.0000001'"}) {
    conditions.push_back(condition_of(text));
  }
  twins.expect_same_counts(conditions);
}

TEST_P(OnEveryEngine, TreatsTextAsText) {
  Twins twins(engine, text_rows());
  twins.expect_same_counts(text_conditions());
  EXPECT_EQ(sorted_rows(*twins.remote->sample(rules::truth(true), 19, 100)), sorted_rows(twins.local));
}

TEST(Postgresql, CountsCharactersInADatabaseWithNoEncoding) {
  Engine{Dialect::PostgreSQL}.run(
      "CREATE DATABASE bytes ENCODING 'SQL_ASCII' LOCALE 'C' LOCALE_PROVIDER libc TEMPLATE template0");
  Twins({Dialect::PostgreSQL, "bytes"}, text_rows()).expect_same_counts(text_conditions());
}

TEST_P(OnEveryEngine, OverflowsWithAnErrorOrNotAtAll) {
  std::vector<Row> rows = random_rows(3, 2);
  rows[0][0] = rows[0][1] = rules::Number(INT64_MAX);
  rows[1][0] = rules::Number(INT64_MIN + 1);
  Twins twins(engine, rows);
  twins.expect_same_counts({condition_of("n > 9223372036854775806"), condition_of("n < 1e25")});
  const std::vector<Expr> large{condition_of("n + 1 > n"), condition_of("n * m - n * m + 1 = 1")};
  if (engine.dialect == Dialect::SQLite) {
    for (const Expr& condition : large) EXPECT_THROW(twins.remote->count({condition}), InputError);
  } else {
    twins.expect_same_counts({large[0]});
  }
  if (engine.dialect == Dialect::PostgreSQL || engine.is_current) {
    EXPECT_EQ(twins.remote->count({condition_of("n * n * n > n * n")})[0], 1);
  } else {
    EXPECT_THROW(twins.remote->count({condition_of("n * n * n > n * n")}), InputError);
  }
  if (engine.dialect == Dialect::ClickHouse) {
    EXPECT_THROW(twins.remote->count({condition_of("n * n * n * n * n > 0")}), InputError);
    EXPECT_THROW(twins.remote->count({condition_of("d - INTERVAL '100 years' < d")}), InputError);
  }
}

TEST_P(OnEveryEngine, CountsManyConditionsInOneScan) {
  Twins twins(engine, random_rows(4, 50));
  std::vector<Expr> conditions;
  // Past PostgreSQL's longest select list; ClickHouse 18 would take long to plan as many.
  conditions.resize(engine.dialect == Dialect::ClickHouse ? 100 : 600);
  for (int i = 0; i < std::ssize(conditions); ++i)
    conditions[i] = condition_of(fmt::format("s <> 'b' AND x > {}e-2", i - 50));
  const std::size_t before = twins.remote->queries();
  twins.expect_same_counts(conditions);
  EXPECT_EQ(twins.remote->queries(), before + 1);
  if (engine.dialect != Dialect::SQLite) return;
  for (int i = 0; i < 200; ++i) conditions.push_back(condition_of("y < " + std::to_string(i) + "e-2"));
  twins.expect_same_counts(conditions);
}

TEST_P(OnEveryEngine, ProfilesGroupsAndScansAsATableDoes) {
  for (const std::size_t size : {0, 400}) {
    std::vector<Row> rows = random_rows(5, size);
    for (std::size_t i = 0; i < size; ++i) rows[i][1] = rules::Number(i);
    Twins twins(engine, rows);
    const Expr where = condition_of("n <> 2 OR b");
    const log::Profile expected = twins.local.profile(where);
    const log::Profile found = twins.remote->profile(where);
    EXPECT_EQ(std::tie(found.all_rows, found.rows), std::tie(expected.all_rows, expected.rows));
    log::GroupQuery query{
        where, {}, {condition_of("x > y"), rules::truth(true), condition_of("b AND x > y")}};
    for (std::size_t i = 0; i < expected.fields.size(); ++i) {
      const auto parts = [](const log::FieldProfile& f) {
        return std::tie(f.present, f.distinct, f.min, f.max, f.values);
      };
      EXPECT_TRUE(parts(found.fields[i]) == parts(expected.fields[i])) << RandomRules::schema()[i].name;
      log::Dimension& dimension =
          query.dimensions.emplace_back(log::Dimension{field_ref(RandomRules::schema(), i)});
      for (std::size_t v = 1; v < expected.fields[i].values.size(); v += 2)
        dimension.points.push_back(expected.fields[i].values[v].first);
    }
    for (int i = 0; i < 140; ++i) query.dimensions[1].points.emplace_back(rules::Number::decimal(i * 25, 1));
    query.dimensions.push_back({condition_of("x > 1 OR s = 'a'"), {false, true}});
    query.dimensions.push_back(
        {condition_of("x / n - y > 0")->args[0], {rules::Number(0), rules::Number::fraction(1, 3)}});
    const auto groups = merged(twins.local.group(query).value());
    query.limit = groups.size();
    EXPECT_EQ(merged(twins.remote->group(query).value()), groups);
    query.limit = groups.size() / 2;
    EXPECT_EQ(twins.remote->group(query).has_value(), groups.empty());

    std::vector<Row> scanned;
    twins.remote->scan([&](const log::Table& block) { scanned = sorted_rows(block); });
    EXPECT_TRUE(scanned == sorted_rows(twins.local));
  }
}

TEST_P(OnEveryEngine, SamplesFairlyAndRepeatably) {
  for (const bool has_key : {true, false}) {
    std::vector<Row> rows(6000, random_rows(6, 1)[0]);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i][0] = rules::Number(i % 4 == 0 ? 1 : i % 4 == 1 ? 2 : 3);
      if (has_key) rows[i][1] = rules::Number(i);
    }
    Twins twins(engine, rows);
    const Expr where = condition_of("n > 1");
    const log::Count matching = twins.remote->profile(where).rows;
    const std::shared_ptr<log::Table> sample = twins.remote->sample(where, matching, 900);
    const std::vector<log::Count> counts =
        sample->count({condition_of("n = 1"), condition_of("n = 2"), condition_of("n = 3")});
    EXPECT_EQ(counts[0], 0);
    EXPECT_NEAR(counts[1], 300, 60);
    EXPECT_NEAR(counts[2], 600, 90);
    EXPECT_TRUE(sorted_rows(*sample) == sorted_rows(*twins.remote->sample(where, matching, 900)));
  }
}

TEST(Constraints, KeepTheirMeaningThroughPostgresqlAndItsDump) {
  const Engine server{Dialect::PostgreSQL};
  const rules::RuleSet before =
      rules_from(RandomRules::declarations() + RandomRules(1).rule_statements(300, 3));
  server.run(export_rules(before, server.dialect, {"", "dumped"}));
  const std::string dump = run_shell("pg_dump --schema-only --table dumped " + server.url()).out;
  const rules::RuleSet after = rules_from(sql::import_rules({"dump.sql", dump}).text);
  ASSERT_EQ(after.rules.size(), before.rules.size());
  const std::vector<Row> rows = random_rows(8, 40);
  for (const rules::Rule& rule : after.rules) {
    const rules::Rule& original = before.rules.at(std::stoul(rule.name.substr(1)));
    EXPECT_TRUE(std::ranges::all_of(
        rows, [&](const Row& row) { return accepts({rule}, row) == accepts({original}, row); }))
        << print(original) << "\n"
        << print(rule);
  }
}

TEST_P(OnEveryEngine, ExportRefusesAndListsJustTheRejectedRows) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    RandomRules random(seed);
    const rules::RuleSet rules =
        rules_from("FIELD id INTEGER\n" + RandomRules::declarations() + random.rule_statements(4, 3));
    std::vector<Row> rows = random_rows(seed, 25);
    std::vector<std::string> rejected;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i].insert(rows[i].begin(), rules::Number(i));
      if (!accepts(rules.rules, rows[i])) rejected.push_back(std::to_string(i));
    }
    // On a table that is there already, and on one that the script makes.
    for (const std::string& table : {engine.load(rules.schema, rows), fresh_table()}) {
      const std::string script = export_rules(rules, engine.dialect, {"", table});
      SCOPED_TRACE(script);
      const bool existed = engine.succeeds("SELECT 1 FROM " + table);
      if (engine.dialect == Dialect::ClickHouse) {
        const std::size_t end = script.find(";\n");
        engine.run(script.substr(0, end));
        if (!existed) engine.run(engine.insertion(table, rules.schema, rows));
        EXPECT_THAT(engine.run(script.substr(end + 1)), ::testing::UnorderedElementsAreArray(rejected));
        continue;
      }
      EXPECT_THAT(engine.run(script),
                  ::testing::UnorderedElementsAreArray(existed ? rejected : std::vector<std::string>()));
      for (const Row& row : rows) {
        EXPECT_EQ(engine.succeeds(engine.insertion(table, rules.schema, {row})), accepts(rules.rules, row));
      }
    }
  }
}

}  // namespace satbo::testing
