// Window fields over a file, in satbo's SQL, and as the engine itself reads the same words.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "base/json.hpp"
#include "base/random.hpp"
#include "database/database_log.hpp"
#include "engines.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"
#include "sql/export.hpp"

namespace satbo::testing {
namespace {

using rules::Number;
using Spellings = std::vector<std::string>;

const std::string kLedgerFields =
    "FIELD id INTEGER FIELD card TEXT FIELD shop INTEGER FIELD paid TIMESTAMP FIELD booked DATE\n"
    "FIELD amount DECIMAL(2) FIELD units INTEGER FIELD note TEXT FIELD ok BOOLEAN\n";

rules::Schema ledger_schema() {
  return rules::parse_rules({"x.rules", kLedgerFields}).declarations;
}

/// Unsorted, with ties in every field but the first, and NULLs.
std::vector<rules::Row> ledger_rows(Random& random) {
  constexpr int kRows = 120;
  std::vector<rules::Row> rows;
  for (int id = 0; id < kRows; ++id) {
    rules::Row row{Number(id),
                   random.pick(Spellings{"a", "A", "b", "é"}),
                   Number(random.between(1, 3)),
                   Number(1'700'000'000 + 1800 * random.between(0, 40)),
                   Number(86400 * random.between(19'700, 19'712)),
                   Number::decimal(25 * random.between(-8, 30), 2),
                   Number(random.between(-3, 9)),
                   random.pick(Spellings{"x", "Y", "z,\"]", "1", "[", "\\"}),
                   random.chance(0.6)};
    for (std::size_t field = 1; field < row.size(); ++field) {
      if (random.chance(0.12)) row[field] = {};
    }
    rows.push_back(std::move(row));
  }
  random.shuffle(rows);
  return rows;
}

std::string random_frame(Random& random, const std::string& unit, const Spellings& distances) {
  const auto side = [&](const char* word) {
    return random.pick(Spellings{fmt::format("UNBOUNDED {}", word), "CURRENT ROW",
                                 distances.empty() ? "CURRENT ROW" : random.pick(distances) + " " + word,
                                 distances.empty() ? "CURRENT ROW" : random.pick(distances) + " " + word});
  };
  const std::string start = side("PRECEDING");
  Spellings frames{start, fmt::format("BETWEEN {} AND {}", start, side("FOLLOWING"))};
  if (!distances.empty()) {
    frames.push_back(fmt::format("BETWEEN {} PRECEDING AND {} PRECEDING", distances.back(), distances[0]));
    frames.push_back(fmt::format("BETWEEN {} FOLLOWING AND {} FOLLOWING", distances[0], distances.back()));
  }
  const std::string frame = random.pick(frames);
  return fmt::format(" {} {}{}", unit, frame, random.chance(0.3) ? " EXCLUDE CURRENT ROW" : "");
}

/// `portable` keeps to whole numbers, and to words that mean the same in both engines.
std::string random_window(Random& random, bool portable) {
  Spellings calls{"COUNT(*)",   "COUNT(note)", "SUM(units)",         "MIN(units)",
                  "MAX(units)", "LAG(units)",  "LAG(units, 2, shop)"};
  Spellings partitions{"", "PARTITION BY card", "PARTITION BY card, shop", "PARTITION BY ok"};
  if (!portable) {
    calls.insert(calls.end(),
                 {"COUNT(DISTINCT note)", "COUNT(DISTINCT amount)", "COUNT(DISTINCT ok)", "SUM(amount)",
                  "SUM(amount * units + 0.001)", "AVG(amount)", "MIN(note)", "MAX(UPPER(note))", "MAX(paid)",
                  "MIN(-amount)", "LAG(note, 1, 'none')", "LAG(ok)", "LAG(booked)", "LAG(amount, 0)",
                  "SUM(ROUND(amount / 3, 1))", "MAX(earlier)"});
    partitions.insert(partitions.end(),
                      {"PARTITION BY amount", "PARTITION BY LOWER(card), DATE_TRUNC('day', paid)"});
  }
  std::string call = random.pick(calls);
  const bool lags = call.starts_with("LAG");
  if (!lags && random.chance(0.3)) call += " FILTER (WHERE ok OR units > 5)";
  std::string over = random.pick(partitions);
  std::string direction = random.pick(Spellings{"", " DESC"});
  if (portable || random.chance(0.5)) direction += random.pick(Spellings{" NULLS FIRST", " NULLS LAST"});
  const std::size_t kind = lags ? 0 : random.below(portable ? 4 : 7);
  if (kind == 0)
    over += " ORDER BY shop" + direction + ", id" + (lags ? "" : random_frame(random, "ROWS", {"1", "3"}));
  if (kind == 1)
    over += " ORDER BY shop" + direction + ", units NULLS LAST" + random_frame(random, "RANGE", {});
  if (kind == 2) over += " ORDER BY units" + direction + random_frame(random, "RANGE", {"1", "4"});
  if (kind == 4)
    over += " ORDER BY paid" + direction +
            random_frame(random, "RANGE", {"INTERVAL '1 hour'", "INTERVAL '200 minutes'"});
  if (kind == 5)
    over += " ORDER BY " + random.pick(Spellings{"amount", "booked"}) + direction +
            random_frame(random, "RANGE", {"0.255", "2"});
  if (kind == 6) over += " ORDER BY note" + direction;
  return call + " OVER (" + over + ")";
}

/// The last derived field's value, by id.
std::map<rules::Value, rules::Value> window_values(const rules::RuleFile& file,
                                                   std::shared_ptr<log::Log> log) {
  const rules::RuleSet set = bind_rules(file, log->schema());
  std::map<rules::Value, rules::Value> values;
  with_windows(std::move(log), set.schema)->scan([&](const log::Table& block) {
    for (std::size_t i = 0; i < block.size(); ++i)
      values[block.value(i, 0)] = evaluate(set.definitions.fields.back(), block.row(i));
  });
  return values;
}

std::shared_ptr<log::Log> ledger_table(const std::vector<rules::Row>& rows) {
  log::TableBuilder builder(ledger_schema());
  for (const rules::Row& row : rows) builder.add(row);
  return std::make_shared<log::Table>(builder.finish());
}

class WindowsOn : public OnEveryEngine {};

TEST_P(WindowsOn, RandomWindowsGiveTheSameValuesInTheEngineAndInMemory) {
  Random random(14);
  const std::vector<rules::Row> rows = ledger_rows(random);
  const std::shared_ptr<log::Log> remote =
      database::open_database(engine.url(), rules::parse_rules({"x.rules", kLedgerFields}),
                              {.table = engine.load(ledger_schema(), rows), .max_queries = 1000});
  for (int round = 0; round < 300; ++round) {
    const std::string window = random_window(random, false);
    const std::string head = kLedgerFields + "FIELD earlier AS LAG(amount) OVER (ORDER BY id) FIELD w AS ";
    const rules::RuleFile file = rules::parse_rules({"x.rules", head + window});
    const auto local = window_values(file, ledger_table(rows));
    EXPECT_TRUE(local == window_values(file, remote)) << window;
    const std::string printed = print(file.definitions.fields.back()->args[0]);
    EXPECT_TRUE(local == window_values(rules::parse_rules({"x.rules", head + printed}), ledger_table(rows)))
        << printed;
  }
}

TEST_P(WindowsOn, RandomWindowsMeanWhatTheEngineMakesOfTheSameWords) {
  Random random(41);
  const std::vector<rules::Row> rows = ledger_rows(random);
  const std::string table = engine.load(ledger_schema(), rows);
  for (int round = 0; round < 200; ++round) {
    const std::string window = random_window(random, true);
    // SQLite 3.40 gets a FILTER on a sliding MIN or MAX wrong, which is why satbo writes a CASE.
    if (engine.dialect == sql::Dialect::SQLite && window[0] == 'M' && window.find("FILTER") != window.npos)
      continue;
    Spellings expected;
    for (const auto& [id, value] :
         window_values(rules::parse_rules({"x.rules", fmt::format("{}FIELD w AS {}", kLedgerFields, window)}),
                       ledger_table(rows)))
      expected.push_back("=" + format_value(value, rules::Type::Number));
    EXPECT_EQ(engine.run(fmt::format("SELECT '=' || coalesce(CAST({} AS text), '') FROM {} ORDER BY id",
                                     window, table)),
              expected)
        << window;
  }
}

TEST_P(WindowsOn, CheckAndTheMonitoringQueryRejectTheRowsThatAFileDoes) {
  Random random(7);
  const std::vector<rules::Row> rows = ledger_rows(random);
  const std::string text =
      kLedgerFields +
      "FIELD spent AS SUM(amount) OVER (PARTITION BY card ORDER BY paid RANGE INTERVAL '2 hours' PRECEDING)\n"
      "RULE cap: spent <= 15 RULE few: COUNT(DISTINCT note) OVER (PARTITION BY card, shop) < 6\n"
      "RULE plain: units < 9";
  const rules::RuleSet set = bind_rules(rules::parse_rules({"x.rules", text}), ledger_schema());
  const std::vector<log::Count> accepted =
      with_windows(ledger_table(rows), set.schema)
          ->count({acceptance(set),
                   bind_condition("shop = 1 AND spent > 15", set.schema, "test", set.definitions)});
  ASSERT_GT(accepted[1], 0U);
  const std::string table = engine.load(ledger_schema(), rows);
  const std::string script = sql::export_rules(set, engine.dialect, {"", table}, {});
  EXPECT_EQ(engine.run(script).size(), rows.size() - accepted[0]);

  const Scratch scratch;
  const Outcome outcome = run_satbo({"check", scratch.write("x.rules", text), engine.url(), "--table", table,
                                     "--where", "shop = 1 AND spent > 15", "--json"});
  EXPECT_THAT(outcome.out, ::testing::HasSubstr(fmt::format("\"rows\": {},", accepted[1]))) << outcome.err;
}

TEST_P(WindowsOn, AnAuditFindsInATableWhatItDoesInTheFile) {
  const std::string rules = source_path("examples/accounts.rules");
  const std::string csv = source_path("examples/accounts.csv");
  const auto file = std::dynamic_pointer_cast<log::Table>(
      log::open_file(csv, rules::parse_rules(rules::read_source(rules, {}))));
  std::vector<rules::Row> rows(file->size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = file->row(i);
  const Outcome outcome =
      run_satbo({"audit", rules, engine.url(), "--table", engine.load(file->schema(), rows), "--json"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Json found = Json::parse(outcome.out)["findings"][0];
  EXPECT_EQ(found["kind"], "split-payments");
  EXPECT_EQ(found["patches"],
            Json::parse(run_satbo({"audit", rules, csv, "--json"}).out)["findings"][0]["patches"]);
}

INSTANTIATE_TEST_SUITE_P(Engines, WindowsOn,
                         ::testing::Values(Engine{sql::Dialect::SQLite}, Engine{sql::Dialect::PostgreSQL}),
                         ::testing::PrintToStringParamName());

TEST(Windows, ClickHouseIsRefusedWithTheWindowsName) {
  const Scratch scratch;
  const Engine engine{sql::Dialect::ClickHouse};
  Random random(1);
  const Outcome outcome =
      run_satbo({"check", scratch.write("x.rules", "RULE once: COUNT(*) OVER (PARTITION BY id) = 1"),
                 engine.url(), "--table", engine.load(ledger_schema(), {ledger_rows(random)[0]})});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err,
              ::testing::HasSubstr("ClickHouse cannot work out COUNT(*) OVER (PARTITION BY id)"));
}

}  // namespace
}  // namespace satbo::testing
