// The same rows give the same counts and findings, whatever format holds them.
#include <gtest/gtest.h>

#include <filesystem>

#include "base/json.hpp"
#include "log/verdicts.hpp"
#include "reading.hpp"
#include "rules/binder.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"
#include "writing.hpp"

namespace satbo::log {
namespace {

using testing::RandomRules;

std::string csv_of(const Table& table, std::size_t first, std::size_t end, bool is_reversed) {
  const auto line = [&](const auto& cell) {
    std::vector<std::string> cells;
    for (std::size_t i = 0; i < table.schema().size(); ++i) cells.push_back(enclose(cell(i), '"'));
    if (is_reversed) std::ranges::reverse(cells);
    return join(cells, ",") + "\n";
  };
  std::string csv = line([&](std::size_t i) { return table.schema()[i].name; });
  for (std::size_t row = first; row < end; ++row)
    csv += line([&](std::size_t i) { return table.schema()[i].format(table.value(row, i)); });
  return csv;
}

/// The paths of the rows in each format, the CSV first.
std::vector<std::string> write_formats(const Table& table, const testing::Scratch& scratch, bool other_way) {
  std::filesystem::create_directory(scratch.path("days"));
  scratch.write("days/1.csv", csv_of(table, 0, 1, false));
  scratch.write("days/2.csv", csv_of(table, 1, table.size() / 2, true));
  scratch.write("days/3.csv", csv_of(table, table.size() / 2, table.size(), false));
  return {scratch.write("log.csv", csv_of(table, 0, table.size(), false)),
          scratch.write("log.parquet", parquet_of(table, other_way)),
          scratch.write("log.xlsx", workbook_of(table, other_way)), scratch.path("days")};
}

/// What a command prints as JSON, without what names the log or times the run.
std::string answer_to(const std::string& command, const std::string& rules, const std::string& log) {
  const testing::Outcome outcome = testing::run_satbo({command, rules, log, "--json"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const Json answer = Json::parse(outcome.out);
  return command == "check" ? answer.dump(1) : answer.at("findings").dump(1) + answer.at("gaps").dump(1);
}

/// A CSV can't tell empty text from none, and trims its cells.
Table random_table(RandomRules& random, std::size_t rows) {
  TableBuilder builder(RandomRules::schema());
  while (rows > 0) {
    rules::Row row = random.row();
    for (rules::Value& value : row) {
      const auto* text = std::get_if<std::string>(&value);
      if (text != nullptr && (text->empty() || trim(*text) != *text)) value = {};
    }
    if (std::ranges::all_of(row, rules::is_null)) continue;
    builder.add(row);
    --rows;
  }
  return builder.finish();
}

TEST(Formats, HoldTheSameRandomRows) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    RandomRules random(seed);
    const Table table = random_table(random, seed == 1 ? 5000 : 150);
    const rules::RuleFile file =
        rules::parse_rules({"r", RandomRules::declarations() + random.rule_statements(4, 2)});
    const rules::RuleSet set = bind_rules(file, table.schema());
    Count accepted = 0;
    for (std::size_t row = 0; row < table.size(); ++row)
      accepted += accepts(set.rules, table.row(row)) ? 1 : 0;
    const testing::Scratch scratch;
    const std::vector<std::string> logs = write_formats(table, scratch, seed % 2 == 0);
    const std::string declarations = seed % 4 < 2 ? RandomRules::declarations() : "";
    const Reading expected = read_paths({logs[0]}, declarations);
    ASSERT_EQ(expected.row_numbers.size(), table.size()) << expected.error;
    for (const std::string& log : logs) {
      SCOPED_TRACE(log + ", seed " + std::to_string(seed));
      const Reading reading = read_paths({log}, declarations, {.threads = 3, .chunk_bytes = 2000});
      EXPECT_EQ(reading.cells + reading.error, expected.cells);
      EXPECT_EQ(reading.row_numbers, expected.row_numbers);
      const auto streamed = open_file(log, file, {.streamed = true, .chunk_bytes = 2000});
      EXPECT_EQ(count_verdicts(bind_rules(file, streamed->schema()), *streamed).accepted, accepted);
    }
  }
}

void expect_same_answers(const std::string& rules, const std::string& csv) {
  const auto table =
      std::dynamic_pointer_cast<Table>(open_file(csv, rules::parse_rules(rules::read_source(rules, {}))));
  const testing::Scratch scratch;
  const std::vector<std::string> logs = write_formats(*table, scratch, false);
  for (const std::string command : {"check", "audit"}) {
    const std::string expected = answer_to(command, rules, csv);
    EXPECT_HAS(expected, command == "check" ? "not_pass" : "patches");
    for (std::size_t i = 1; i < logs.size(); ++i)
      EXPECT_EQ(answer_to(command, rules, logs[i]), expected) << logs[i];
  }
}

TEST(Formats, GiveTheSameFindingsOnRandomPayments) {
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    Random random(seed);
    std::string csv = "paid_at,tier,amount,fee,total\n";
    for (std::int64_t row = 0; row < 600; ++row) {
      const bool is_gold = random.chance(0.3);
      const auto amount = rules::Number::decimal(100 + random.below(is_gold ? 500'000 : 40'000), 2);
      const auto fee = rules::Number::decimal(random.below(300), 2);
      csv += join({rules::format_timestamp(1'706'745'600 + row * 4001), is_gold ? "gold" : "basic",
                   amount.to_string(2), fee.to_string(2), (amount + fee).to_string(2)},
                  ",") +
             "\n";
    }
    const testing::Scratch scratch;
    expect_same_answers(scratch.write("r.rules", "RULE cap: IF tier = 'gold' THEN amount <= 4900"),
                        scratch.write("log.csv", csv));
  }
}

class RealLog : public ::testing::TestWithParam<const char*> {};

TEST_P(RealLog, GivesTheSameFindingsInEveryFormat) {
  const std::string folder = testing::shared_path(std::string("data/owners/") + GetParam());
  if (folder.empty()) GTEST_SKIP() << "no outside data";
  expect_same_answers(folder + "/owner.rules", folder + "/log.csv");
}

INSTANTIATE_TEST_SUITE_P(Formats, RealLog,
                         ::testing::Values("iowa-liquor", "lending-club", "payroll", "purchase-cards",
                                           "shipments"));

}  // namespace
}  // namespace satbo::log
