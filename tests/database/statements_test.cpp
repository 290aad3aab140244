// WATCH, ALLOW, derived fields and lists, on a table in each engine.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "engines.hpp"
#include "rules/calendar.hpp"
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
