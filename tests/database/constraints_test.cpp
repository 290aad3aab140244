// What a constraint or a generated column imports as, against the rows that its engine refuses.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <sstream>

#include "engines.hpp"
#include "importers/sql/import.hpp"
#include "rules/evaluator.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {

using rules::Row;
using sql::Dialect;
using sql::ScriptDialect;

namespace {

/// The usual random fields, then an enum's label, a count that may be -1, and the row's number.
std::vector<Row> trial_rows(bool has_booleans) {
  constexpr std::array kTexts{"USD",  "usd",  "USD ",  "USD\n", " ",    "a ", "DE12",
                              "de-1", "a\nb", "x@y.z", "A_B",   "a\\b", "]",  "12"};
  RandomRules random(7);
  std::vector<Row> rows(70);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Row& row = rows[i] = random.row();
    if (i < 2 * kTexts.size()) row[4 + i % 2] = std::string(kTexts.at(i / 2));
    if (const auto* flag = std::get_if<bool>(&row[6]); flag != nullptr && !has_booleans)
      row[6] = rules::Number(*flag ? 1 : 0);
    row.insert(row.end(),
               {std::string(i % 2 == 0 ? "low" : "High"), rules::Number(i % 7) - 1, rules::Number(i)});
  }
  return rows;
}

rules::RuleSet rules_in(const std::string& script, std::optional<ScriptDialect> dialect = {}) {
  return rules_from(sql::import_rules({"x.sql", script}, {.dialect = dialect}).text);
}

/// What follows the columns: "CHECK (...)" for a bare condition, or a generated column as it is.
std::string item_for(const std::string& trial) {
  return trial.starts_with("g ") ? trial : "CHECK (" + trial + ")";
}

/// The insertion names no generated column, and those come last.
std::string insertion_of(const Engine& engine, const std::string& table, const rules::Schema& schema,
                         const Row& row) {
  return engine.insertion(table + " (n, m, x, y, s, t, b, d, w, e, u, id)", schema, {row});
}

void expect_kept(const std::vector<std::string>& ids, const rules::RuleSet& rules,
                 const std::vector<Row>& rows) {
  std::vector<std::string> accepted;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (accepts(rules.rules, rows[i])) accepted.push_back(std::to_string(i));
  }
  EXPECT_EQ(accepted, ids) << rules.source.text;
}

void expect_same_verdicts(const Engine& engine, const std::string& last_columns,
                          std::vector<std::string> trials) {
  trials.insert(trials.end(), {"n / m > 0",
                               "x / 2 >= 1",
                               "x / n < 2",
                               "m = 0 OR n / m = 1",
                               "n % 3 = 1",
                               "n % m = 0",
                               "s LIKE 'A%'",
                               "s LIKE 'a\\b'",
                               "CAST(x AS integer) = 2",
                               "round(x, -1) = 10",
                               "nullif(n, 1) IS DISTINCT FROM m",
                               "CASE n WHEN 1 THEN m ELSE x END / 2 = 1",
                               "length(s) BETWEEN 1 AND 2 = b",
                               "ceil(x) - floor(y) > 1",
                               "-n / 2 * 2 = -n",
                               "coalesce(n, x) / 4 > 0",
                               "substr(s, 1, 2) = 'US'",
                               "substr(s, 0, 2) = t",
                               "substr(s, 2) <> ''",
                               "trim(s) <> ''",
                               "rtrim(s, 'Db') = ltrim(t, 'x')",
                               "length(s || '-' || t) > 3",
                               "replace(s, 'a', '') = ''",
                               "d < date(w)",
                               "g numeric(9, 1) GENERATED ALWAYS AS (x / 3) STORED CHECK (g * 3 = x)",
                               "g integer GENERATED ALWAYS AS (x * 2) STORED NOT NULL CHECK (g / 2 * 2 = g)",
                               "g integer GENERATED ALWAYS AS (n / m) STORED CHECK (g < 2)",
                               "g text GENERATED ALWAYS AS (substr(s, 1, 1)) STORED CHECK (g <> 'a')"});
  const std::optional<ScriptDialect> dialect = sql::script_dialect_named(name_of(engine.dialect));
  const std::vector<Row> rows = trial_rows(true);
  const std::string types =
      engine.dialect == Dialect::PostgreSQL ? "CREATE TYPE level AS ENUM ('low', 'High');" : "";
  engine.run(types);
  for (const std::string& trial : trials) {
    SCOPED_TRACE(trial);
    const std::string table = fresh_table();
    const std::string script = fmt::format(
        "CREATE TABLE {} (n integer, m integer, x numeric(9, 2), y numeric(9, 2), s text, {}, u integer, id "
        "integer, {})",
        table, last_columns, item_for(trial));
    engine.run(script);
    const rules::RuleSet written = rules_in(types + script, dialect);
    for (const Row& row : rows) engine.succeeds(insertion_of(engine, table, written.schema, row));
    const std::vector<std::string> kept = engine.run("SELECT id FROM " + table + " ORDER BY id");
    expect_kept(kept, written, rows);
    if (engine.dialect == Dialect::SQLite) continue;
    // As the engine prints it, which is what a dump holds.
    const std::vector<std::string> printed = engine.run(fmt::format(
        "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = '{}'::regclass", table));
    if (!trial.starts_with("g "))
      expect_kept(kept,
                  rules_in(types + script.substr(0, script.find("CHECK (")) + printed.at(0) + ")", dialect),
                  rows);
  }
}

}  // namespace

TEST(Constraints, MeanWhatSqliteMeans) {
  expect_same_verdicts({Dialect::SQLite}, "t text COLLATE NOCASE, b boolean, d date, w timestamp, e text",
                       {"max(n, m, x) > 2",
                        "s GLOB '[a]?'",
                        "s GLOB '[A-Z][A-Z][A-Z]'",
                        "s NOT GLOB '*[^a-z0-9]*'",
                        "s GLOB '[]a-]*'",
                        "n + b > 1",
                        "typeof(x) = 'real'",
                        "julianday(w) - julianday(d) > 29",
                        "iif(n, m, 0)",
                        "n IS m",
                        "t = 'usd'",
                        "s = t",
                        "t = s",
                        "coalesce(t, 'x') = 'usd'",
                        "s COLLATE RTRIM = 'USD'",
                        "substr(s, -2) = 'SD'",
                        "substr(s, -3, 1) = ''",
                        "instr(s, '_') > 0",
                        "instr(t, 'U') = 1",
                        "strftime('%H', w) >= '06'",
                        "strftime('%w', d) IN ('0', '4')",
                        "CAST(strftime('%m', w) AS INTEGER) = 2",
                        "date(w, '+1 day') > d",
                        "date(w, 'start of month') = date(d, 'start of month')",
                        "d IS date(d)",
                        "CAST(strftime('%s', w) AS INTEGER) % 60 = 0",
                        "date(n * 86400, 'unixepoch') > '1970-01-02'",
                        "g AS (n + x) CHECK (g / 2 > 1)"});
}

TEST(Constraints, MeanWhatPostgresqlMeans) {
  const Engine engine{Dialect::PostgreSQL};
  engine.run("SET TimeZone = 'UTC'");
  expect_same_verdicts(engine, "t text, b boolean, d date, w timestamptz, e level",
                       {"greatest(n, m, x) > 2",
                        "least(n, m) / 2 = 0",
                        "num_nonnulls(n, s, d) = 2",
                        "n < ALL (ARRAY[m, 3])",
                        "w::date = d",
                        "(d - w::date) / 7 = 4",
                        "w + (n || ' days')::interval > d",
                        "x::numeric(9, 1) = 10",
                        "trunc(x, 1) = x",
                        "mod(x, 2) < 1",
                        "s COLLATE \"C\" > 'a'",
                        "e < 'High' OR b",
                        "s ~ '^[A-Z]{3}$'",
                        "s !~* '^usd\\s*$'",
                        "s ~ '^a.b\\Z'",
                        "s ~ '\\d\\y|\\B'",
                        "s ~ '^[^]\\\\@[:space:]]+$'",
                        "s ~ '^\\u0055\\x53(D|d)'",
                        "s SIMILAR TO '[A-Z]{2}(D|1_)%'",
                        "s NOT SIMILAR TO 'A#_B|%.z' ESCAPE '#'",
                        "regexp_like(s, '^us', 'i')",
                        "btrim(s) <> ''",
                        "trim(both 'aU' from s) = s",
                        "trim(leading from s) = ''",
                        "substring(s from 2 for 2) = 'SD'",
                        "left(s, 2) = right(t, 2)",
                        "length(concat(s, 'x', t)) > 2",
                        "s::varchar(2) = 'US'",
                        "position('@' in s) > 1",
                        "strpos(s, '_') = 0",
                        "starts_with(s, 'a\\')",
                        "extract(hour from w) >= 6",
                        "extract(isodow from d) / 2 > 2",
                        "date_part('month', w) = 2",
                        "extract(second from w) < 1",
                        "extract(day from w - d) = 0",
                        "date_trunc('month', w) = date_trunc('month', d::timestamp)",
                        "date_trunc('week', w) - date_trunc('year', w) > interval '50 days'",
                        "extract(hour from w AT TIME ZONE 'Asia/Kolkata') < 6",
                        "(w AT TIME ZONE 'UTC')::date = d",
                        "to_timestamp(n) < '1970-01-01 00:00:02Z'",
                        "w < now() - interval '1 day' AND d <= CURRENT_DATE"});
  engine.run("RESET TimeZone");
}

TEST(Constraints, MeanWhatMariadbMeans) {
  const std::vector<std::string> trials{"n / 4 * 3 >= m",
                                        "x / n < 2",
                                        "m = 0 || n DIV m = 1",
                                        "n MOD 3 = 1 && x % 2 < 1",
                                        "!b XOR n > 1",
                                        "n <=> m",
                                        "s = 'A'",
                                        "s NOT IN (\"usd\", '')",
                                        "s = t",
                                        "BINARY s = 'a'",
                                        "s COLLATE utf8mb4_bin > 'B'",
                                        "t = 'USD'",
                                        "s LIKE 'A%'",
                                        "s LIKE 'usd'",
                                        "s LIKE 'a\\_%'",
                                        "t LIKE 'a%'",
                                        "UPPER(t) = 'A'",
                                        "IF(b, s, 'x') = 'A'",
                                        "IFNULL(n, 1) > ISNULL(m)",
                                        "GREATEST(n, m) > 2",
                                        "CAST(x AS SIGNED) = 2",
                                        "CAST(x AS DECIMAL) = 2",
                                        "TRUNCATE(x, 1) = x",
                                        "ROUND(n / 4) = 1",
                                        "CHAR_LENGTH(s) = 1",
                                        "w < d + INTERVAL 1 MONTH",
                                        "DATE_SUB(w, INTERVAL n DAY) < d",
                                        "DATEDIFF(w, d) > 0",
                                        "TIMESTAMPDIFF(DAY, w, d) = 0",
                                        "DATE(w) = d",
                                        "d > '20240228'",
                                        "e = 'LOW'",
                                        "e < 2",
                                        "e <> 'none' AND e IN ('high', 'HIGH')",
                                        "u - n >= -99",
                                        "n",
                                        "x > 5--1",
                                        "s REGEXP '^[A-Z]{3}$'",
                                        "t NOT RLIKE '^[A-Z]{3}$'",
                                        "s REGEXP '^a.b|\\\\d\\\\b'",
                                        "SUBSTRING(s, -3, 2) = ''",
                                        "MID(s, 2, 1) = 's'",
                                        "CHAR_LENGTH(TRIM(LEADING 'a' FROM s)) < 2",
                                        "CONCAT(s, 'x') = 'usdx'",
                                        "REPLACE(s, 'U', '') = 'sd'",
                                        "LOCATE('S', s) > 0",
                                        "HOUR(w) >= 6",
                                        "DAYOFWEEK(d) = 5",
                                        "WEEKDAY(w) < 3",
                                        "EXTRACT(YEAR FROM w) = YEAR(d) AND SECOND(w) = 0",
                                        "g decimal(9, 1) AS (x / 3) STORED, CHECK (g * 3 = x)",
                                        "g int AS (n / 2) VIRTUAL, CHECK (g = 1)",
                                        "g tinyint AS (n > m) STORED, CHECK (g)"};
  const char* columns =
      "n int, m int, x decimal(9, 2), y decimal(9, 2), s varchar(20), t varchar(20) COLLATE utf8mb4_bin, b "
      "tinyint(1), d date, "
      "w datetime(6), e enum('low', 'High'), u int unsigned, id int";
  const std::vector<Row> rows = trial_rows(false);
  std::string script = "CREATE DATABASE checks COLLATE utf8mb4_general_ci; USE checks;\n";
  std::string insertions = "SET sql_mode = CONCAT(@@sql_mode, ',NO_BACKSLASH_ESCAPES');\n";
  const auto rules_for = [](const std::string& text, std::size_t i, std::optional<ScriptDialect> dialect) {
    return rules_from(sql::import_rules({"x.sql", text}, {fmt::format("t{}", i), dialect}).text);
  };
  for (std::size_t i = 0; i < trials.size(); ++i)
    script += fmt::format("CREATE TABLE t{} ({}, {});\n", i, columns, item_for(trials[i]));
  const rules::Schema schema = rules_for(script, 0, ScriptDialect::MySQL).schema;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    for (const Row& row : rows)
      insertions += insertion_of({Dialect::SQLite}, fmt::format("t{}", i), schema, row) + ";\n";
    insertions += fmt::format("SELECT id FROM t{} ORDER BY id; SELECT 'end';\n", i);
  }
  const Outcome made = on_mariadb("mariadb", "", script);
  ASSERT_EQ(made.status, 0) << made.err;
  std::istringstream answers(on_mariadb("mariadb", "--force --skip-column-names checks", insertions).out);
  const std::string dump = on_mariadb("mariadb-dump", "--no-data checks").out;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    SCOPED_TRACE(trials[i]);
    std::vector<std::string> kept;
    for (std::string line; std::getline(answers, line) && line != "end";) kept.push_back(line);
    expect_kept(kept, rules_for(script, i, ScriptDialect::MySQL), rows);
    expect_kept(kept, rules_for(dump, i, {}), rows);
  }
}

}  // namespace satbo::testing
