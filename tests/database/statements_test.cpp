// WATCH, ALLOW, derived fields and lists, on a table in each engine.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "database/database_log.hpp"
#include "engines.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/clock.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {
namespace {

const std::string kStatementFields = "FIELD id INTEGER FIELD paid DECIMAL(2) FIELD at TIMESTAMP\n";

std::vector<rules::Row> statement_rows() {
  const auto row = [](int id, int paid, const char* at) {
    return rules::Row{rules::Number(id), rules::Number(paid), rules::parse_timestamp(at).value_or(0)};
  };
  return {row(1, 5, "2026-01-31 23:00"), row(2, 50, "2026-02-01"), row(3, 500, "2026-02-02"),
          row(4, 600, "2026-02-03")};
}

}  // namespace

TEST_P(OnEveryEngine, ExportMonitorsWatchesAndEnforcesOnlyRules) {
  const rules::RuleSet set =
      rules_from(kStatementFields + "RULE cap: paid <= 100 WATCH big: paid <= 10 ALLOW boss: id = 4");
  const std::vector<rules::Row> rows = statement_rows();
  const std::string table = engine.load(set.schema, rows);
  std::string script = export_rules(set, engine.dialect, {"", table});
  EXPECT_THAT(script, ::testing::HasSubstr("satbo_fired_watches"));
  if (engine.dialect == sql::Dialect::ClickHouse) script.erase(0, script.find(";\n") + 1);
  EXPECT_THAT(engine.run(script), ::testing::UnorderedElementsAre("2", "3", "4"));
  if (engine.dialect == sql::Dialect::ClickHouse) return;
  for (const std::size_t i : {0, 1, 2, 3})
    EXPECT_EQ(engine.succeeds(engine.insertion(table, set.schema, {rows[i]})), i != 2);
}

TEST_P(OnEveryEngine, GivesEveryFunctionItsOneMeaning) {
  auto random = RandomRules::with_every_function(7);
  std::vector<rules::Row> rows(80);
  for (rules::Row& row : rows) row = random.row();
  const auto log =
      database::open_database(engine.url(), rules::parse_rules({"x.rules", RandomRules::declarations()}),
                              {.table = engine.load(RandomRules::schema(), rows)});
  std::vector<std::string> texts{"LUHN_VALID(s)",
                                 "IBAN_VALID(s)",
                                 "TO_INTEGER(s) > 18",
                                 "SUBSTRING(s, 2) ~ '^$'",
                                 "SUBSTRING(s, 2) ~ '^b*$'",
                                 "TRIM(s, 'a') = ''",
                                 "w < NOW() AND d < CURRENT_DATE",
                                 "EXTRACT(DOY FROM d) = 60",
                                 "DATE_TRUNC('quarter', w) = '2024-01-01'",
                                 "EXTRACT(MINUTE FROM w AT TIME ZONE 'Asia/Kolkata') = 30"};
  while (texts.size() < 130) texts.push_back(random.condition(texts.size() % 2 == 0 ? 1 : 2));
  for (const std::string& text : texts) {
    const rules::Expr condition = bind_condition(text, RandomRules::schema());
    std::vector<log::Count> expected(2);
    for (const rules::Row& row : rows) {
      const rules::Value value = evaluate(condition, row);
      if (!rules::is_null(value)) ++expected[value == rules::Value(true) ? 0 : 1];
    }
    try {
      EXPECT_EQ(log->count({condition, negate(condition)}), expected) << print(condition);
    } catch (const std::runtime_error& error) {
      ADD_FAILURE() << print(condition) << ": " << error.what();
    }
  }
}

TEST_P(OnEveryEngine, ChecksDerivedFieldsAndLongLists) {
  const Scratch scratch;
  std::string ids;
  for (int id = 3; id < 2'000; ++id) ids += std::to_string(id) + "\n";
  scratch.write("ids.txt", ids);
  const std::string rules = scratch.write("t.rules",
                                          "LIST ids FROM 'ids.txt' FIELD paid AS id * 5 FIELD late AS id > 1 "
                                          "RULE new: id NOT IN ids RULE cap: paid <= 15");
  const std::string table = engine.load(rules_from(kStatementFields).schema, statement_rows());
  const Outcome run =
      run_satbo({"check", rules, engine.url(), "--table", table, "--where", "late", "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const auto report = nlohmann::json::parse(run.out);
  EXPECT_EQ(report["rows"], 3);
  EXPECT_EQ(report["rules"][0]["not_pass"], 2);
  EXPECT_EQ(report["rules"][1]["not_pass"], 1);
  EXPECT_EQ(report["derived"][0]["disagreeing"], 3);
}

TEST_P(OnEveryEngine, ExportReadsTheEnginesOwnClock) {
  const rules::RuleSet set = rules_from(
      kStatementFields + "FIELD age AS NOW() - at RULE past: age > INTERVAL '0 days' AND at < CURRENT_DATE");
  std::vector<rules::Row> rows = statement_rows();
  for (rules::Row& row : rows) row[2] = rules::parse_date("2020-01-01").value_or(0);
  rows[3][2] = rules::parse_date("2100-01-01").value_or(0);
  const std::string table = engine.load(set.schema, rows);
  const rules::Number now = rules::current_time();
  rules::pin_time(0);
  std::string script = export_rules(set, engine.dialect, {"", table});
  rules::pin_time(now);
  if (engine.dialect == sql::Dialect::ClickHouse) script.erase(0, script.find(";\n") + 1);
  EXPECT_THAT(engine.run(script), ::testing::ElementsAre("4"));
  if (engine.dialect == sql::Dialect::ClickHouse) return;
  const std::string fresh = fresh_table();
  engine.run(export_rules(set, engine.dialect, {"", fresh}));
  for (const std::size_t i : {0, 3})
    EXPECT_EQ(engine.succeeds(engine.insertion(fresh, set.schema, {rows[i]})), i == 0);
}

TEST(Export, RefusesAFunctionThatSqliteLacks) {
  const auto exported = [](const std::string& body) {
    return export_rules(rules_from("RULE r: " + body), sql::Dialect::SQLite, {"", "t"});
  };
  EXPECT_THAT(exported("c ~ '^[A-Z]{2}$'"), ::testing::HasSubstr("GLOB '[A-Z][A-Z]'"));
  for (const char* body : {"c ~ 'a|b'", "IBAN_VALID(c)", "w AT TIME ZONE 'Europe/Paris' > w"})
    EXPECT_THAT([&] { exported(body); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("no such function")));
}

TEST_P(OnEveryEngine, DrawsATimeline) {
  const std::string table = engine.load(rules_from(kStatementFields).schema, statement_rows());
  const Outcome run = run_satbo({"check", "-", engine.url(), "--table", table, "--by", "month", "--json"},
                                "WATCH big: paid <= 100");
  ASSERT_EQ(run.status, 0) << run.err;
  const auto periods = nlohmann::json::parse(run.out)["timeline"]["periods"];
  ASSERT_EQ(periods.size(), 2);
  EXPECT_EQ(periods[1]["rows"], 3);
  EXPECT_EQ(periods[1]["watches"][0]["hits"], 2);
  EXPECT_EQ(std::stod(periods[1]["watches"][0]["volume"].get<std::string>()), 1100);
}

}  // namespace satbo::testing
