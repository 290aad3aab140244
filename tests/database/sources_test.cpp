// Through the program: every source gives what the file gives.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "engines.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/parser.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {

using nlohmann::json;
using ::testing::HasSubstr;

namespace {

/// Without what names a row or a scan.
json findings(const std::vector<std::string>& command) {
  const Outcome outcome = run_satbo(command);
  if (outcome.status != 0) return outcome.err;
  json result = json::parse(outcome.out);
  if (!result.contains("gaps")) return result;
  json gaps;
  for (const json& gap : result["gaps"])
    gaps.push_back({gap["field"], gap["patch"], gap["covered"], gap["proof"]});
  return {result["rows"], result["accepted"], gaps};
}

std::string as_csv(const rules::Schema& schema, const std::vector<rules::Row>& rows) {
  std::string text;
  for (const rules::Field& field : schema) text += field.name + (&field == &schema.back() ? "\n" : ",");
  for (const rules::Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      text += schema[i].format(row[i]) + (i + 1 == row.size() ? "\n" : ",");
  }
  return text;
}

/// Loads the file's rows into each engine.
void expect_same_everywhere(const std::string& rule_path, const std::string& log_path,
                            const std::vector<std::string>& commands) {
  const auto file = log::open_file(log_path, rules::parse_rules(rules::read_source(rule_path, {})));
  std::vector<rules::Row> rows;
  file->scan([&](const log::Table& block) {
    for (std::size_t i = 0; i < block.size(); ++i) rows.push_back(block.row(i));
  });
  std::vector<json> expected;
  for (const std::string& command : commands) {
    ASSERT_FALSE(expected.emplace_back(findings({command, rule_path, log_path, "--json"})).is_string())
        << expected.back();
  }
  for (const Engine& engine : {Engine{sql::Dialect::SQLite}, Engine{sql::Dialect::PostgreSQL},
                               Engine{sql::Dialect::ClickHouse}, current_clickhouse()}) {
    const std::string table = engine.load(file->schema(), rows);
    for (std::size_t i = 0; i < commands.size(); ++i) {
      EXPECT_EQ(json::diff(expected[i],
                           findings({commands[i], rule_path, engine.url(), "--table", table, "--json"}))
                    .dump(),
                "[]")
          << commands[i] << " " << rule_path << " on " << ::testing::PrintToString(engine);
    }
  }
}

}  // namespace

TEST(Sources, AgreeOnRealLogs) {
  if (shared_path("cases").empty()) GTEST_SKIP() << "no outside data";
  for (const auto& [rules, log] : {std::pair{"bank", "cases/bank.csv"},
                                   {"taxi", "data/nyc-taxi/yellow-2019-01.csv"},
                                   {"czech-bank", "data/czech-bank/transactions.csv"},
                                   {"retailers", "data/retailers/retailers.csv"},
                                   {"purchase-orders", "data/adventureworks/PurchaseOrderHeader.csv"}}) {
    expect_same_everywhere(shared_path(std::string("cases/") + rules + ".rules"), shared_path(log),
                           {"check", "audit"});
  }
}

TEST(Sources, AgreeOnRandomRulesAndRows) {
  const Scratch scratch;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    RandomRules random(seed, {.nonlinear = false, .months = false});
    std::vector<rules::Row> rows(400);
    for (rules::Row& row : rows) row = random.row();
    expect_same_everywhere(
        scratch.write("x.rules", RandomRules::declarations() + random.rule_statements(3, 2)),
        scratch.write("x.csv", as_csv(RandomRules::schema(), rows)), {"check", "audit"});
  }
}

TEST_P(OnEveryEngine, AuditsALogLargerThanItsSample) {
  const rules::RuleSet rules = rules_from(
      "FIELD tier TEXT\nFIELD channel TEXT\nFIELD amount DECIMAL(2)\n"
      "RULE known: tier IN ('a', 'b')\nRULE cap: IF tier = 'a' THEN amount <= 100");
  Random random(1);
  std::vector<rules::Row> rows(6000);
  for (rules::Row& row : rows) {
    const bool is_small = random.chance(0.7);
    row = {std::string(is_small ? "a" : "b"), std::string(is_small && random.chance(0.4) ? "atm" : "web"),
           rules::Number::decimal(random.between(100, is_small ? 10'000 : 90'000), 2)};
  }
  const Scratch scratch;
  const std::string path = scratch.write("x.rules", rules.source.text);
  const std::string file = scratch.write("x.csv", as_csv(rules.schema, rows));
  const std::string table = engine.load(rules.schema, rows);
  const auto on_table = [&](std::vector<std::string> command) {
    command.insert(command.end(), {path, engine.url(), "--table", table, "--json"});
    return command;
  };
  const auto deep_gaps =
      [](const json& found) {  // Which bound is proposed for all rows depends on the sample.
        json gaps;
        for (const json& gap : found.at(2))
          if (gap[2] < 6000) gaps.push_back(gap);
        return gaps;
      };
  const json expected = deep_gaps(findings({"audit", path, file, "--json"}));
  EXPECT_GE(expected.size(), 2);
  EXPECT_EQ(deep_gaps(findings(on_table({"audit", "--sample", "1000"}))), expected);
  const json budgeted = json::parse(
      run_satbo(on_table({"audit", "--sample", "1000", "--method", "adaptive", "--max-queries", "6"})).out);
  EXPECT_LE(budgeted["queries"], 6);
  EXPECT_THAT(budgeted["gaps"].dump(), HasSubstr("'atm'"));
  const Outcome hardened =
      run_satbo(on_table({"harden", "--sample", "1000", "-o", scratch.path("new.rules")}));
  ASSERT_EQ(hardened.status, 0) << hardened.err;
  EXPECT_EQ(
      findings({"check", scratch.path("new.rules"), engine.url(), "--table", table, "--json"})["accepted"],
      6000);
  EXPECT_EQ(findings(on_table({"check", "--where", "channel = 'web' AND amount > 50"})),
            findings({"check", path, file, "--json", "--where", "channel = 'web' AND amount > 50"}));
}

TEST_P(OnEveryEngine, ReadsFloatsAndBlanksAsAFileDoes) {
  const std::string table = fresh_table();
  const bool clickhouse = engine.dialect == sql::Dialect::ClickHouse;
  engine.run("CREATE TABLE " + table +
             (clickhouse ? " (x Float64, score Float64, `user` String) ENGINE = Memory"
                         : " (x double precision, score double precision, \"user\" text)"));
  engine.run(
      "INSERT INTO " + table +
      " VALUES (0.30000000000000004, 0.000012345678901234567, ''), (19.99, 0.5, '  '), (-7, 0.25, 'a')");
  const auto check = [&](const std::string& rules) {
    return run_satbo({"check", "-", engine.url(), "--table", table, "--json"}, rules);
  };
  EXPECT_THAT(check("RULE r: x * 100 IN (30, 1999)").out, HasSubstr(R"("accepted": 2)"));
  EXPECT_THAT(check("RULE r: user IS NULL").out, HasSubstr(R"("accepted": 2)"));
  if (engine.dialect != sql::Dialect::PostgreSQL) {
    EXPECT_THAT(check("RULE r: score < 0.3").err, HasSubstr("declare it as DECIMAL(scale)"));
    EXPECT_THAT(check("FIELD score DECIMAL(3) RULE r: score < 0.3").err, HasSubstr("rounded column 'score'"));
  }
  EXPECT_THAT(check("FIELD x DECIMAL(1)").err,
              HasSubstr("in 1 row of " + quote_name(engine.dialect, table) + ", 'x' has more decimals"));
  EXPECT_THAT(check("FIELD user TEXT NOT NULL").err, HasSubstr("'user' is missing"));
  EXPECT_THAT(check("FIELD user TEXT IN ('b')").err, HasSubstr("not in its list"));
  EXPECT_THAT(check("RULE r: scor > 0").err,
              HasSubstr("standard input:1:9: unknown field 'scor'; did you mean 'score'?"));
}

TEST(Sqlite, ReadsATableOfTextAsTheFileThatItWas) {
  const Engine sqlite{sql::Dialect::SQLite};
  sqlite.run(
      "CREATE TABLE imported (amount TEXT, day TEXT, code TEXT, odd TEXT);"
      "INSERT INTO imported VALUES ('999999999999999.99', '2024-01-31', '007', '1'), ('NA', '', '7', 'n/a'), "
      "('9.50', '2024-02-01', '8', '2')");
  const auto check = [&](const std::string& rules) {
    return run_satbo({"check", "-", sqlite.url(), "--table", "imported", "--rejected"}, rules);
  };
  EXPECT_EQ(check("RULE r: amount <= 999999999999999.98 OR day + 1 <> DATE '2024-02-01' OR code IS NULL").out,
            "row,accepted,r,amount,day,code\n,false,Not Pass,999999999999999.99,2024-01-31,007\n");
  EXPECT_THAT(check("RULE r: odd > 0").err,
              HasSubstr("column 'odd' holds a cell that is not a number: 'n/a'"));
}

// Microsoft's purchase-order tables, as they are usually ported to PostgreSQL.
TEST(Postgresql, DumpedConstraintsEqualWrittenRules) {
  Engine{sql::Dialect::PostgreSQL}.run("CREATE DATABASE orders");
  const Engine server{sql::Dialect::PostgreSQL, "orders"};
  server.run(R"(CREATE SCHEMA Purchasing;
    CREATE TABLE Purchasing.PurchaseOrderHeader (PurchaseOrderID serial PRIMARY KEY, RevisionNumber smallint NOT NULL DEFAULT 0,
      Status smallint NOT NULL DEFAULT 1 CHECK (Status BETWEEN 1 AND 4), EmployeeID int NOT NULL, VendorID int NOT NULL,
      ShipMethodID int NOT NULL, OrderDate timestamp NOT NULL DEFAULT now(), ShipDate timestamp,
      SubTotal numeric(19, 4) NOT NULL CHECK (SubTotal >= 0.00), TaxAmt numeric(19, 4) NOT NULL CHECK (TaxAmt >= 0.00),
      Freight numeric(19, 4) NOT NULL CHECK (Freight >= 0.00),
      TotalDue numeric(19, 4) NOT NULL GENERATED ALWAYS AS (SubTotal + TaxAmt + Freight) STORED, ModifiedDate timestamp NOT NULL,
      CHECK ((ShipDate >= OrderDate) OR (ShipDate IS NULL)));
    CREATE TABLE Purchasing.PurchaseOrderDetail (PurchaseOrderID int NOT NULL REFERENCES Purchasing.PurchaseOrderHeader,
      OrderQty smallint NOT NULL CHECK (OrderQty > 0), UnitPrice numeric(19, 4) NOT NULL CHECK (UnitPrice >= 0.00),
      ReceivedQty numeric(8, 2) NOT NULL CHECK (ReceivedQty >= 0.00), RejectedQty numeric(8, 2) NOT NULL CHECK (RejectedQty >= 0.00)))");
  const Scratch scratch;
  const std::string dump = scratch.write("dump.sql", run_shell("pg_dump --schema-only " + server.url()).out);
  std::vector<std::pair<std::string, std::string>> tables{
      {"PurchaseOrderDetail",
       scratch.write(
           "detail.rules",
           "FIELD PurchaseOrderID INTEGER NOT NULL FIELD OrderQty INTEGER NOT NULL FIELD UnitPrice "
           "DECIMAL(4) NOT NULL\n"
           "FIELD ReceivedQty DECIMAL(2) NOT NULL FIELD RejectedQty DECIMAL(2) NOT NULL\n"
           "RULE some: OrderQty >= 1 RULE signs: UnitPrice >= 0 AND ReceivedQty >= 0 AND RejectedQty >= 0")}};
  if (const std::string header = shared_path("cases/purchase-orders.rules"); !header.empty()) {
    // Those rules leave out how the total is generated.
    const std::string plain = "FIELD TotalDue DECIMAL(4) NOT NULL";
    std::string text = rules::read_source(header, {}).text;
    text.replace(text.find(plain), plain.size(), "FIELD TotalDue AS SubTotal + TaxAmt + Freight");
    tables.emplace_back("PurchaseOrderHeader", scratch.write("header.rules", text));
  }
  for (const auto& [table, written] : tables) {
    ASSERT_EQ(run_satbo({"convert", dump, "--table", table, "-o", scratch.path("x.rules")}).status, 0);
    EXPECT_EQ(findings({"diff", written, scratch.path("x.rules"), "--json"})["verdict"], "equivalent")
        << scratch.read("x.rules");
  }
  EXPECT_EQ(
      findings({"check", dump, server.url(), "--table", "Purchasing.PurchaseOrderHeader", "--json"})["rules"]
          .size(),
      5);
}

}  // namespace satbo::testing
