// The quick forms of SQL, which only many rules or large tables bring out, against a table in memory.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>

#include "database/database_log.hpp"
#include "engines.hpp"
#include "log/table.hpp"
#include "log/verdicts.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/parser.hpp"
#include "support/groups.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kKeyedFields =
    "FIELD kind TEXT\nFIELD code INTEGER\nFIELD amount DECIMAL(2)\nFIELD fee DECIMAL(2)\n";

std::string keyed_rules() {
  std::string text = kKeyedFields;
  for (int i = 0; i < 20; ++i) {
    text += fmt::format("RULE cap{0}: IF kind = 'k{0}' THEN amount <= {1}\n", i, 40 + 3 * i);
    text += fmt::format("RULE fee{0}: IF kind = 'k{0}' AND code > 3 THEN fee < {0}.5\n", i);
    text += fmt::format("RULE code{0}: IF code = {0} THEN amount <> {0} AND kind NOT IN ('k1', 'K{0}')\n", i);
  }
  return text + "RULE share: IF kind <> 'k2' THEN fee <= amount\nRULE blank: IF kind = ' ' THEN fee > 9\n";
}

/// Where there are blanks, the table has them in place of missing kinds.
struct KeyedTable {
  KeyedTable(const Engine& engine, bool has_blanks, const std::string& where = "")
      : rules(rules_from(keyed_rules())) {
    Random random(1);
    log::TableBuilder builder(rules.schema);
    std::vector<rules::Row> stored;
    for (int i = 0; i < 3000; ++i) {
      rules::Row row{fmt::format("k{}", random.below(24)), rules::Number(random.between(0, 24)),
                     rules::Number::decimal(50 * random.between(0, 200), 2),
                     rules::Number::decimal(50 * random.between(0, 30), 2)};
      if (random.chance(0.05)) row[random.between(has_blanks ? 0 : 1, 2)] = {};
      builder.add(row);
      if (rules::is_null(row[0])) row[0] = std::string(random.below(3), ' ');
      stored.push_back(row);
    }
    local = std::make_shared<log::Table>(builder.finish());
    if (!where.empty()) local = std::make_shared<log::Table>(local->filter(condition(where)));
    std::string table = engine.load(rules.schema, stored);
    if (engine.dialect == sql::Dialect::ClickHouse) {
      engine.run(fmt::format(
          "CREATE TABLE {0}_plain ENGINE = Memory AS SELECT assumeNotNull(a) AS kind, code, amount, "
          "assumeNotNull(b) AS fee FROM (SELECT kind AS a, code, amount, fee AS b FROM {0})",
          table));
      table += "_plain";
    }
    remote = database::open_database(
        engine.url(), rules::parse_rules({"x.rules", kKeyedFields}),
        {.table = table, .where = where, .explain = [this](const std::string& sql) { last_sql = sql; }});
  }

  rules::Expr condition(const std::string& text) const { return bind_condition(text, rules.schema); }

  void expect_same_tallies(const std::vector<rules::Expr>& conditions) const {
    const std::vector<log::Tally> expected = local->tally(conditions, 2);
    const std::vector<log::Tally> found = remote->tally(conditions, 2);
    for (std::size_t i = 0; i < conditions.size(); ++i) {
      EXPECT_EQ(found[i].rows, expected[i].rows) << i;
      EXPECT_EQ(found[i].volume.to_string(), expected[i].volume.to_string()) << i;
    }
  }

  rules::RuleSet rules;
  std::shared_ptr<log::Table> local;
  std::shared_ptr<log::Log> remote;
  std::string last_sql;
};

TEST_P(OnEveryEngine, AppliesManyRulesToGroupsAndByKey) {
  for (const auto& [has_blanks, where] :
       {std::pair{true, ""}, {false, ""}, {true, "kind IS NOT NULL"}, {true, "kind < 'k3'"}}) {
    KeyedTable table(engine, has_blanks, where);
    const std::vector<rules::Expr> verdicts = log::VerdictPlan(table.rules).conditions();
    table.expect_same_tallies(verdicts);
    if (engine.dialect != sql::Dialect::SQLite) {
      EXPECT_THAT(table.last_sql, HasSubstr("GROUP BY"));
    }
    const log::Profile expected = table.local->profile(acceptance(table.rules));
    const log::Profile found = table.remote->profile(acceptance(table.rules));
    EXPECT_GT(expected.rows, 300);
    EXPECT_EQ(found.rows, expected.rows);
    EXPECT_EQ(found.fields[0].values, expected.fields[0].values);
    // The profile has shown whether the texts need trimming.
    table.expect_same_tallies(verdicts);
    if (!has_blanks) {
      EXPECT_THAT(table.last_sql, Not(::testing::ContainsRegex("trim|replaceAll")));
    }
  }
}

TEST_P(OnEveryEngine, CountsMarginalsInSegments) {
  const KeyedTable table(engine, true);
  std::set<rules::Value> kinds;
  for (int i = 0; i < 15; ++i) kinds.insert(fmt::format("k{}", i));
  log::MarginalQuery query{
      acceptance(table.rules),
      {rules::truth(true)},
      {{field_ref(table.rules.schema, 0), {kinds.begin(), kinds.end()}},
       {field_ref(table.rules.schema, 1), {rules::Number(3), rules::Number::decimal(75, 1)}},
       {field_ref(table.rules.schema, 2), {rules::Number(0), rules::Number::decimal(205, 1)}},
       {table.condition("CASE WHEN code < 9 THEN fee > 2 END"), {false, true}}},
      {{2}, {0, 2}, {1, 2, 3}}};
  for (int round = 0; round < 2; ++round) {
    const std::vector<log::Groups> expected = table.local->marginals(query);
    const std::vector<log::Groups> found = table.remote->marginals(query);
    ASSERT_EQ(found.size(), query.groupings());
    for (std::size_t i = 0; i < found.size(); ++i) EXPECT_EQ(merged(found[i]), merged(expected[i])) << i;
    query.segments = {table.condition("code > 5"), table.condition("kind = 'none'"),
                      table.condition("fee < 4")};
  }
}

TEST_P(OnEveryEngine, DrawsEachStratumAtItsRate) {
  const KeyedTable table(engine, true);
  table.remote->profile(rules::truth(true));
  const rules::Expr rare = table.condition("kind = 'k7'");
  const rules::Expr half = table.condition("code < 8 AND kind <> 'k7'");
  const rules::Expr rest = table.condition("code >= 8 AND kind <> 'k7'");
  const std::vector<log::Count> all = table.local->count({rare, half, rest});
  const std::vector<log::Count> drawn =
      table.remote->draw(rules::truth(true), {{rules::truth(true), 0.1}, {half, 0.5}, {rare, 1}})
          ->count({rare, half, rest});
  EXPECT_EQ(drawn[0], all[0]);
  EXPECT_NEAR(static_cast<double>(drawn[1]) / static_cast<double>(all[1]), 0.5, 0.06);
  EXPECT_NEAR(static_cast<double>(drawn[2]) / static_cast<double>(all[2]), 0.1, 0.03);
  EXPECT_EQ(table.remote->draw(rules::truth(true), {{rare, 1}})->size(), all[0]);
}

TEST(Postgresql, EstimatesDistinctValuesAndKeepsToParallelPlans) {
  const Engine server{sql::Dialect::PostgreSQL};
  const std::string table = fresh_table();
  server.run(
      fmt::format("CREATE TABLE {0} AS SELECT n AS id, 'c' || n % 40000 AS card, n % 7 AS day "
                  "FROM generate_series(1, 250000) AS n; ANALYZE {0}",
                  table));
  std::vector<std::string> scans;
  const auto log = database::open_database(
      server.url(), {}, {.table = table, .explain = [&](const std::string& sql) { scans.push_back(sql); }});
  const log::Profile profile = log->profile(rules::truth(true));
  EXPECT_NEAR(profile.fields[0].distinct, 250'000, 12'500);
  EXPECT_NEAR(profile.fields[1].distinct, 40'000, 2000);
  EXPECT_EQ(profile.fields[2].values.size(), 7);
  log->marginals(
      {rules::truth(true), {rules::truth(true)}, {{field_ref(log->schema(), 2), {rules::Number(3)}}}, {{0}}});
  for (const std::string& sql : scans) {
    EXPECT_THAT(server.run("SET min_parallel_table_scan_size = 0; EXPLAIN " + sql),
                ::testing::Contains(HasSubstr("Partial ")));
  }
}

TEST(Postgresql, SkipsPartitionsByText) {
  const Engine server{sql::Dialect::PostgreSQL};
  server.run(
      "CREATE TABLE by_month (month text, amount int) PARTITION BY LIST (month);"
      "CREATE TABLE in_may PARTITION OF by_month FOR VALUES IN ('may');"
      "CREATE TABLE in_june PARTITION OF by_month FOR VALUES IN ('june');"
      "INSERT INTO by_month VALUES ('may', 1), ('june', 2)");
  const Outcome checked =
      run_satbo({"check", "-", server.url(), "--table", "by_month", "--where", "month = 'may'", "--explain"},
                "RULE r: amount > 0");
  const std::vector<std::string> plan = server.run("EXPLAIN " + checked.err);
  EXPECT_THAT(plan, ::testing::Contains(HasSubstr("in_may")));
  EXPECT_THAT(plan, Not(::testing::Contains(HasSubstr("in_june"))));
}

TEST_P(OnEveryClickhouse, SkipsPartitionsByText) {
  const std::string table = fresh_table();
  engine.run("CREATE TABLE " + table +
             " (month String, amount Int32) ENGINE = MergeTree PARTITION BY month ORDER BY tuple() SETTINGS "
             "index_granularity = 100");
  engine.run("INSERT INTO " + table + " SELECT toString(10 + number % 12), 1 FROM numbers(1200)");
  for (const char* where : {"month = '12'", "month IN ('12', '13')", "month >= '20'"}) {
    const Outcome checked = run_satbo(
        {"check", "-", engine.url(), "--table", table, "--where", where, "--explain"}, "RULE r: amount > 0");
    EXPECT_TRUE(
        engine.succeeds(checked.err.substr(0, checked.err.rfind(';')) + " SETTINGS max_rows_to_read = 200"))
        << checked.err;
  }
}

/// Sends Ctrl-C once `running` counts a query, and then waits for it to count none.
void expect_cancelled_on_the_server(const Engine& engine, const std::string& table,
                                    const std::string& running) {
  const Scratch scratch;
  bench::Daemon program(
      {program_path(), "check", scratch.write("x.rules", "RULE r: n > 0"), engine.url(), "--table", table},
      scratch.path("log"), false);
  bench::await([&] { return engine.run(running) != std::vector<std::string>{"0"}; }, scratch.path("log"));
  program.stop(SIGINT);
  EXPECT_NO_THROW(bench::await([&] { return engine.run(running) == std::vector<std::string>{"0"}; },
                               scratch.path("log")));
}

TEST(Postgresql, CtrlCCancelsTheQuery) {
  const Engine server{sql::Dialect::PostgreSQL};
  server.run("CREATE VIEW sleepy AS SELECT 1 AS n FROM pg_sleep(3000)");
  expect_cancelled_on_the_server(server, "sleepy",
                                 "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
}

TEST(Clickhouse, CtrlCCancelsTheQuery) {
  const Engine server{sql::Dialect::ClickHouse};
  server.run("CREATE VIEW endless AS SELECT toInt64(number) AS n FROM system.numbers");
  expect_cancelled_on_the_server(
      server, "endless", "SELECT count() FROM system.processes WHERE query LIKE concat('%count', 'If%')");
}

}  // namespace
}  // namespace satbo::testing
