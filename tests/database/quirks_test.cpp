// Settings, grants and types that could change an answer in silence.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "database/database_log.hpp"
#include "engines.hpp"
#include "rules/build.hpp"
#include "sql/export.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {

using sql::Dialect;
using ::testing::HasSubstr;

namespace {

Outcome checked(const std::string& url, const std::string& table, const std::string& rules,
                std::vector<std::string> more = {}) {
  more.insert(more.begin(), {"check", "-", url, "--table", table, "--json"});
  return run_satbo(more, rules);
}

/// "ACCEPTED of ROWS", or the error.
std::string tally(const Outcome& outcome) {
  if (outcome.status != 0) return fmt::format("exit {}: {}", outcome.status, outcome.err);
  const nlohmann::json result = nlohmann::json::parse(outcome.out);
  return result["accepted"].dump() + " of " + result["rows"].dump();
}

std::string filled(const Engine& engine, const std::string& definition, const std::string& rows) {
  std::string table = fresh_table();
  engine.run("CREATE TABLE " + table + " " + definition);
  engine.run("INSERT INTO " + table + " VALUES " + rows);
  return table;
}

/// A new role that may log in.
std::string url_as(const std::string& role) {
  Engine{Dialect::PostgreSQL}.run("CREATE ROLE " + role + " LOGIN");
  const std::string url = postgresql().url();
  return "postgresql://" + role + url.substr(url.find('@'));
}

}  // namespace

TEST_P(OnEveryClickhouse, CalculatesWithWideDecimals) {
  for (const int scale : {18, 10, 2}) {
    SCOPED_TRACE(scale);
    const std::string table = filled(
        engine,
        fmt::format("(a Decimal(38, {0}), b Nullable(Decimal(38, {0})), n Int64) ENGINE = Memory", scale),
        "(99999, 99998.75, 3), (171.25, 171, 2), (-340.5, -340.75, 1), (500, NULL, 1), "
        "(12345678901234567.25, 12345678901234567, 1)");
    for (const auto& [rule, expected] : {std::pair{"a <= 500", "3 of 5"},
                                         {"a = b + 0.25", "5 of 5"},
                                         {"a + a + a - b - b - b > 0.75", "1 of 5"},
                                         {"a * n IN (299997, 342.5)", "2 of 5"},
                                         {"b <= a * 0.999", "3 of 5"},
                                         {"ROUND(a) = -341", "1 of 5"}}) {
      EXPECT_EQ(tally(checked(engine.url(), table, std::string("RULE r: ") + rule)), expected) << rule;
    }
    EXPECT_THAT(
        run_satbo({"check", "-", engine.url(), "--table", table, "--rejected"}, "RULE r: a < 1e9").out,
        HasSubstr(",12345678901234567.25"));
    const std::string script = export_rules(
        rules_from(fmt::format("FIELD a DECIMAL({}) RULE r: a <= 500", scale)), engine.dialect, {"", table});
    EXPECT_EQ(engine.run(script.substr(script.find(";\n") + 1)).size(), 2);
  }
}

TEST_P(OnEveryClickhouse, NeverWrapsPastItsWidestDecimal) {
  const std::string table =
      filled(engine, "(a Decimal(38, 18)) ENGINE = Memory", "(99999999999999999999.999999999999999999)");
  EXPECT_EQ(tally(checked(engine.url(), table, "RULE r: a > 99999999999999999999")), "1 of 1");
  for (const char* rule : {"RULE r: a + a > 0", "RULE r: a * a > 0"}) {
    EXPECT_THAT(tally(checked(engine.url(), table, rule)),
                HasSubstr(engine.is_current ? "1 of 1" : "outgrows"));
  }
  EXPECT_THAT(tally(checked(engine.url(), table, "RULE r: a * a * 1e20 > a")), HasSubstr("outgrows"));
}

TEST_P(OnEveryClickhouse, WarnsOfRowsThatAreYetToMerge) {
  const auto warnings = [&](const std::string& url, const std::string& table) {
    return checked(url, table, "RULE r: n > 0").err;
  };
  const std::string table = filled(engine, "(n Int8) ENGINE = ReplacingMergeTree ORDER BY n", "(1)");
  EXPECT_THAT(warnings(engine.url(), table), HasSubstr("ReplacingMergeTree has yet to merge"));
  EXPECT_THAT(
      warnings(engine.url(),
               "default." + filled(engine, "(n Int8) ENGINE = CollapsingMergeTree(n) ORDER BY n", "(1)")),
      HasSubstr("CollapsingMergeTree has yet to merge"));
  EXPECT_EQ(warnings(engine.url(), filled(engine, "(n Int8) ENGINE = MergeTree ORDER BY n", "(1)")), "");
  engine.run(fmt::format("CREATE VIEW {0}_final AS SELECT * FROM {0} FINAL", table));
  EXPECT_EQ(warnings(engine.url(), table + "_final"), "");
  if (engine.is_current) {
    EXPECT_EQ(warnings(chdb_url("final=1"), table), "");
    return;
  }
  cluster().execute(1, "CREATE TABLE " + table + " (n Int8) ENGINE = ReplacingMergeTree ORDER BY n");
  engine.run(fmt::format("CREATE TABLE {0}_all AS {0} ENGINE = Distributed(pair, default, {0})", table));
  EXPECT_THAT(warnings(engine.url(), table + "_all"), HasSubstr("has yet to merge"));
}

TEST(CurrentClickhouse, GivesOneAnswerUnderAnyProfile) {
  const Engine engine = current_clickhouse();
  engine.run(
      "CREATE TABLE profiled (tier String, channel Nullable(String), amount Decimal(9, 2), raw String "
      "EPHEMERAL) "
      "ENGINE = MergeTree ORDER BY tuple()");
  engine.run(
      "INSERT INTO profiled SELECT if(number % 3 = 0, 'a', 'b'), if(number % 6 = 0, NULL, 'web'), number % "
      "97 + 1 "
      "FROM numbers(2000)");
  const auto audited = [](const std::string& profile) {
    return run_satbo({"audit", "-", chdb_url(profile), "--table", "profiled", "--json"},
                     "RULE cap: IF tier = 'a' THEN amount <= 100");
  };
  const Outcome usual = audited("default");
  ASSERT_EQ(tally(usual), "2000 of 2000");
  EXPECT_THAT(usual.out, HasSubstr(R"("field": "amount")"));
  EXPECT_EQ(usual.err, "");
  for (const char* profile :
       {"limit=1", "limit=500", "offset=2", "use_query_cache=1", "additional_result_filter='0'", "readonly=1",
        "output_format_tsv_crlf_end_of_line=1,format_tsv_null_representation='nil',extremes=1",
        "describe_include_subcolumns=1,describe_include_virtual_columns=1,describe_compact_output=1",
        "output_format_decimal_trailing_zeros=1,aggregate_functions_null_for_empty=1,transform_null_in=1",
        "readonly=2,limit=1"}) {
    const Outcome outcome = audited(profile);
    EXPECT_EQ(outcome.out + outcome.err, usual.out) << profile;
  }
  for (const char* profile : {"limit=5000,readonly=1", "offset=1,readonly=1", "extremes=1,readonly=1"})
    EXPECT_THAT(tally(audited(profile)), ::testing::ContainsRegex("^exit 2: .*partial counts")) << profile;
  EXPECT_THAT(audited("additional_table_filters={'profiled':'amount < 9'}").err, HasSubstr("may hide"));
}

TEST(Postgresql, ReadsPartOfATableOnlyOnRequest) {
  const Engine engine{Dialect::PostgreSQL};
  const std::string url = url_as("tenant");
  engine.run(R"(CREATE TABLE guarded AS SELECT n FROM generate_series(1, 9) AS n;
    ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; CREATE POLICY third ON guarded USING (n % 3 = 0);
    CREATE VIEW guarded_view WITH (security_invoker) AS SELECT * FROM guarded;
    GRANT SELECT ON guarded, guarded_view TO tenant)");
  for (const char* table : {"guarded", "guarded_view"})
    EXPECT_THAT(tally(checked(url, table, "RULE r: n > 3")),
                ::testing::ContainsRegex("^exit 2: .*BYPASSRLS"));
  const Outcome asked = checked(url + "?options=-crow_security%3Don", "guarded", "RULE r: n > 3");
  EXPECT_EQ(tally(asked), "2 of 3");
  EXPECT_THAT(asked.err, HasSubstr("only the rows that row-level security shows"));
  engine.run("ALTER ROLE tenant BYPASSRLS");
  EXPECT_EQ(tally(checked(url, "guarded", "RULE r: n > 3")), "6 of 9");
}

TEST(Postgresql, LeavesOutColumnsThatAreNotGranted) {
  const std::string url = url_as("analyst");
  Engine{Dialect::PostgreSQL}.run(R"(CREATE DOMAIN cents AS numeric(9, 2);
    CREATE TABLE cards (gone int, pan text, amount cents); ALTER TABLE cards DROP gone;
    INSERT INTO cards VALUES ('4111', 5.25), ('4222', 700); GRANT SELECT (amount) ON cards TO analyst)");
  const Outcome audit = run_satbo({"audit", "-", url, "--table", "cards", "--json"}, "RULE r: amount < 9");
  EXPECT_EQ(tally(audit), "1 of 2");
  EXPECT_THAT(audit.err, HasSubstr("left out column 'pan', which is not granted"));
  EXPECT_EQ(tally(checked(url, "cards", "FIELD pan TEXT RULE r: amount < 9")), "1 of 2");
  EXPECT_THAT(tally(checked(url, "cards", "RULE r: pan <> ''")),
              ::testing::ContainsRegex("^exit 2: .*'pan' is not granted"));
}

TEST(Postgresql, ChecksTheAttributesOfACompositeColumn) {
  const std::string schema = "CREATE TYPE cash AS (n numeric, unit text); CREATE TABLE priced (price cash);";
  Engine{Dialect::PostgreSQL}.run(schema + "INSERT INTO priced VALUES ('(1.5,EUR)'), ('(-2,EUR)')");
  const Scratch scratch;
  const std::string path = scratch.write("x.sql", schema + "ALTER TABLE priced ADD CHECK ((price).n > 0)");
  EXPECT_EQ(tally(run_satbo({"check", path, postgresql().url(), "--table", "priced", "--json"})), "1 of 2");
  EXPECT_EQ(database::open_database(postgresql().url(), {}, {.table = "priced"})->schema().size(), 1);
}

TEST(Postgresql, OutlastsALimitOnIdleTransactions) {
  const Engine engine{Dialect::PostgreSQL};
  const std::string url = url_as("hasty");
  const std::string table = filled(engine, "(n int)", "(1)");
  engine.run("ALTER ROLE hasty SET idle_in_transaction_session_timeout = 100; GRANT SELECT ON " + table +
             " TO hasty");
  const auto log = database::open_database(url, {}, {.table = table});
  engine.run("SELECT pg_sleep(0.4)");
  EXPECT_EQ(log->count({rules::truth(true)})[0], 1);
}

TEST_P(OnEveryEngine, FindsTypesInTheChosenRowsAlone) {
  const std::string table =
      engine.dialect == Dialect::ClickHouse
          ? filled(engine, "(n Int8, x Float64) ENGINE = Memory", "(1, nan), (2, 0.5), (3, 7)")
          : filled(engine, "(n int, x numeric)", "(1, 'NaN'), (2, 0.5), (3, 7)");
  const auto under = [&](const char* where) {
    return checked(engine.url(), table, "RULE r: x < 1", {"--where", where});
  };
  EXPECT_THAT(tally(under("n < 3")), ::testing::ContainsRegex("^exit 2: .*NaN"));
  EXPECT_EQ(tally(under("n > 1")), "1 of 2");
  if (engine.dialect == Dialect::SQLite) return;
  EXPECT_EQ(tally(under("n > 1 AND x < 5")), "1 of 1");
  if (engine.dialect == Dialect::PostgreSQL) {
    EXPECT_EQ(tally(under("x < 1000")), "1 of 2");
  }
}

TEST(Sqlite, ReadsSchemasThatCallJsonFunctions) {
  const Engine engine{Dialect::SQLite};
  engine.run(R"(CREATE TABLE events (body TEXT CHECK (json_valid(body)), n AS (json_extract(body, '$.n')));
    CREATE INDEX by_kind ON events (json_extract(body, '$.kind'));
    CREATE VIEW amounts AS SELECT body ->> 'n' AS n FROM events;
    INSERT INTO events VALUES ('{"n": 1}'), ('{"n": 5}'))");
  for (const std::string& table :
       {std::string("events"), std::string("amounts"), filled(engine, "(n)", "(1), (5)")})
    EXPECT_EQ(tally(checked(engine.url(), table, "RULE r: n < 3")), "1 of 2");
}

}  // namespace satbo::testing
