#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "base/files.hpp"
#include "reading.hpp"
#include "rules/binder.hpp"
#include "support/program.hpp"
#include "tasks/open_log.hpp"

namespace satbo::log {
namespace {

using nlohmann::json;
using testing::Outcome;
using testing::run_satbo;
using testing::run_shell;
using testing::shared_path;

class Check : public ::testing::Test {
 protected:
  Outcome check(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"check", rules, log});
    return run_satbo(arguments);
  }

  /// Runs a shell line in which `check` stands for the command and its rules.
  Outcome piped(const std::string& line) const {
    return run_shell("cd " + testing::shell_quoted(scratch.path("")) + " && check() { " +
                     testing::shell_quoted(testing::program_path()) + " check t.rules \"$@\"; } && " + line);
  }

  testing::Scratch scratch;
  const std::string rules =
      scratch.write("t.rules", "RULE cap: IF user = 'vip' THEN amount <= 5\nRULE sign: amount > 0");
  const std::string log = scratch.write("t.csv", "id,user,amount\n1,vip,2.5\n2,vip,12.5\n3,=x,-6\n4,vip,\n");
};

TEST_F(Check, CountsVerdicts) {
  const Outcome outcome = check({"--json"});
  EXPECT_EQ(outcome.err, "");
  EXPECT_EQ(json::parse(outcome.out), json::parse(R"({"schema": 1, "rows": 4, "accepted": 2, "rules": [
      {"name": "cap", "pass": 2, "not_pass": 1, "not_trigger": 1, "undecided": 1},
      {"name": "sign", "pass": 3, "not_pass": 1, "not_trigger": 0, "undecided": 1}]})"));
  EXPECT_HAS(check({}).out, "2 of 4 rows accepted");
}

TEST_F(Check, ListsRows) {
  EXPECT_EQ(check({"--rejected"}).out,
            "row,accepted,cap,sign,user,amount\n2,false,Not Pass,Pass,vip,12.5\n3,false,Not Trigger,Not "
            "Pass,'=x,-6.0\n");
  const json listed = json::parse(check({"--rows", "--json", "--where", "id > 3"}).out);
  EXPECT_EQ(listed["rows"], 1);
  EXPECT_EQ(listed["verdicts"], json::parse(R"([{"row": 4, "accepted": true, "rules": ["Pass", "Pass"],
      "values": {"id": "4", "user": "vip", "amount": null}}])"));
}

TEST_F(Check, TellsOutcomesApartByExitStatus) {
  EXPECT_EQ(check({}).status, 0);
  EXPECT_EQ(check({"--fail-on-reject"}).status, 1);
  EXPECT_EQ(check({"--fail-on-reject", "--where", "id = 1"}).status, 0);
  const Outcome misspelt = check({"--where", "ide = 1"});
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_HAS(misspelt.err, "--where:1:1: unknown field 'ide'");
  EXPECT_EQ(piped("check absent.csv").status, 2);
  EXPECT_EQ(piped("check t.csv --rows > /dev/full").status, 3);
}

TEST_F(Check, ReadsCompressedFilesAndPipes) {
  const std::string expected = check({}).out;
  for (const std::string tool : {"gzip", "zstd"}) {
    EXPECT_EQ(
        piped("pack=" + tool + "; (head -2 t.csv | $pack; tail -n +3 t.csv | $pack) > packed; check packed")
            .out,
        expected);
    EXPECT_EQ(piped("cat packed | check -").out, expected);
    const Outcome cut = piped("head -c -3 packed | check -");
    EXPECT_EQ(cut.status, 2);
    EXPECT_HAS(cut.err, "cut short");
  }
  EXPECT_HAS(piped("(cat t.csv; yes 1,vip,2 | head -c 100000000) | zstd | check -").err, "times its size");
}

TEST_F(Check, StreamsALongLog) {
  const std::string rows = "(echo id,user,amount; yes 1,vip,2.5 | head -n 1000000; echo 2,vip,9.125)";
  for (const std::string& line : {rows + " | check -", rows + " > long.csv; check long.csv --threads 3"}) {
    EXPECT_HAS(piped(line).out, "1,000,000 of 1,000,001 rows accepted");
    EXPECT_HAS(piped(line + " --rejected").out, "amount\n1000001,false,Not Pass,Pass,vip,9.125\n");
    EXPECT_HAS(piped(line + " --where 'id = 2'").out, "0 of 1 row accepted");
  }
  const Outcome late = piped("echo 3,vip,oops >> long.csv; check long.csv --rows");
  EXPECT_EQ(late.out, "");
  EXPECT_HAS(late.err, "long.csv:1000003: 'amount' holds 'oops'");
}

TEST_F(Check, SharesOneLogBetweenRuleFiles) {
  const std::vector<rules::RuleFile> files{
      rules::parse_rules({"old", "FIELD amount INTEGER NOT NULL RULE r: amount > 0"}),
      rules::parse_rules({"new", "FIELD amount DECIMAL(1) RULE r: user = 'vip'"})};
  const tasks::SharedLog shared = tasks::open_shared_log(files, {{log}}, tasks::LogUse::Count, {});
  EXPECT_EQ(rules::print(shared.rules[0].schema[1]), "FIELD amount INTEGER NOT NULL");
  EXPECT_EQ(shared.log->count({shared.rules[0].rules[0].body, shared.rules[1].rules[0].body}),
            (std::vector<Count>{2, 3}));
}

TEST(RealLogs, HaveTheirKnownVerdicts) {
  if (shared_path("cases/bank.rules").empty()) GTEST_SKIP() << "no outside data";
  const auto checked = [](const std::string& rules, const std::string& log) {
    return json::parse(run_satbo({"check", shared_path("cases/" + rules + ".rules"), shared_path(log),
                                  "--json", rules == "bank" ? "--rows" : "--threads=2"})
                           .out);
  };
  const json bank = checked("bank", "cases/bank.csv")["verdicts"];
  EXPECT_EQ(bank[0]["rules"].dump(), R"(["Pass","Not Trigger","Pass","Pass"])");
  EXPECT_EQ(bank[1]["rules"].dump(), R"(["Pass","Not Trigger","Not Pass","Not Pass"])");
  EXPECT_EQ(checked("taxi", "data/nyc-taxi/yellow-2019-01.csv")["accepted"], 9996);
  EXPECT_EQ(checked("czech-bank", "data/czech-bank/transactions.csv")["accepted"], 30200);
  EXPECT_EQ(checked("purchase-orders", "data/adventureworks/PurchaseOrderHeader.csv")["accepted"], 4012);
  const json retailers = checked("retailers", "data/retailers/retailers.csv");
  EXPECT_EQ(retailers["accepted"], 39);
  std::string failures;
  for (const json& rule : retailers["rules"]) failures += rule["not_pass"].dump() + " ";
  EXPECT_EQ(failures, "0 0 1 4 0 1 1 0 4 0 5 0 3 3 4 3 0 14 ");
}

TEST(RealLogs, AsExportedHaveTheirRowsAndAmounts) {
  if (shared_path("data/as-exported").empty()) GTEST_SKIP() << "no outside data";
  struct Export {
    std::string file;
    std::string amount;
    std::string date;
    std::string expected;
  };
  for (const Export& saved : std::vector<Export>{
           {"BIS_spending_over__25_000_July_2014.csv", "Amount", "Date of Payment",
            "3675 1441464338.86 2014-07-09"},
           {"gla-2012-13-P10-250.csv", "Amount", "Clearing Date", "860 66938627.74 2012-12-20"},
           {"HMRC_spending_over_25000_for_September_2018.csv", "Amount", "Date",
            "406 118461709.02 2018-09-03"},
           {"moj-aramis-data-march-11.csv", "AMOUNT", "DATE", "871 428603933.54 2011-03-09"},
           {"commerzbank.csv", "Betrag", "Buchungstag", "7 -73.74 2024-12-31"},
           {"dkb.csv", "Betrag (€)", "Buchungsdatum", "8 50.43 2025-12-08"},
           {"ing-mit-saldo.csv", "Betrag", "Buchung", "20 1362.53 2025-12-09"},
           {"paypal.csv", "Brutto", "Datum", "11 -24.77 2025-06-18"},
       }) {
    const std::string rule =
        "RULE r: \"" + saved.amount + "\" > 0 AND \"" + saved.date + "\" > DATE '2000-01-01'";
    const auto log =
        open_file(shared_path("data/as-exported/" + saved.file), rules::parse_rules({"r", rule}));
    const Table& table = dynamic_cast<Table&>(*log);
    const auto field = [&](const std::string& name) { return find_field(table.schema(), name).value_or(0); };
    rules::Number sum;
    for (std::size_t row = 0; row < table.size(); ++row)
      sum = sum + std::get<rules::Number>(table.value(row, field(saved.amount)));
    EXPECT_EQ(std::to_string(table.size()) + " " + sum.to_string(2) + " " +
                  format_value(table.value(0, field(saved.date)), rules::Type::Date),
              saved.expected)
        << saved.file;
  }
}

TEST(RealLogs, MatchTheCsvSpectrum) {
  if (shared_path("data/csv-spectrum").empty()) GTEST_SKIP() << "no outside data";
  for (const std::string name :
       {"comma_in_quotes", "empty", "empty_crlf", "escaped_quotes", "json", "newlines", "newlines_crlf",
        "quotes_and_newlines", "simple", "simple_crlf", "utf8"}) {
    const std::string stem = "data/csv-spectrum/" + name;
    const auto log = open_file(shared_path(stem + ".csv"), {});
    const Table& table = dynamic_cast<Table&>(*log);
    json records;
    for (std::size_t row = 0; row < table.size(); ++row) {
      for (std::size_t i = 0; i < table.schema().size(); ++i) {
        records[row][table.schema()[i].name] = table.schema()[i].format(table.value(row, i));
      }
    }
    EXPECT_EQ(records, json::parse(read_file(shared_path(stem + ".json"), 1 << 20))) << name;
  }
}

}  // namespace
}  // namespace satbo::log
