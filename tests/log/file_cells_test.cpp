#include <gtest/gtest.h>

#include "base/random.hpp"
#include "reading.hpp"

namespace satbo::log {
namespace {

/// The value of one cell of a declared type, or the error.
std::string cell_as(const std::string& type, const std::string& cell, const FileOptions& options = {}) {
  const Reading reading = read_bytes("v\tother\n" + cell + "\tx\n", "FIELD v " + type, options);
  return reading.error + reading.cells.substr(0, reading.cells.find('|'));
}

TEST(File, ReadsNumbersExactly) {
  for (const auto& [cell, value] : std::vector<std::pair<std::string, std::string>>{
           {"999999999999999.99", "999999999999999.99"},
           {"-0.10", "-0.1"},
           {".5", "0.5"},
           {"5.", "5"},
           {"+5", "5"},
           {"0012.50", "12.5"},
           {"1e-3", "0.001"},
           {"1,234,567", "1234567"},
           {"12,34,567.8", "1234567.8"},
           {"1'234.5", "1234.5"},
           {"1 234,5", "1234.5"},
           {"0,125", "0.125"},

           {"£1,234", "1234"},
           {"−7", "-7"},
           {"-$7", "-7"},
           {"EUR -7", "-7"},
           {"(7 USD)", "-7"},
           {"12345678901234567890123456.789", "12345678901234567890123456.789"}}) {
    EXPECT_EQ(cell_as("DECIMAL", cell), value);
  }
  for (const std::string cell : {"-", ".", "1.2.3", "12,34,5", "--5", "(-5)", "5%", "NaN", "5,5,-", "5 XYZ",
                                 "-5 DR", "5 C", "0x10", "1 2", "1:2", "1é"}) {
    EXPECT_HAS(cell_as("DECIMAL", cell), "which is not a number");
  }
  EXPECT_HAS(cell_as("DECIMAL", "5." + std::string(39, '9')), "over the limit of 38 digits");
  EXPECT_EQ(read_bytes("x\n0.30000000000000004\n123456.5\n").cells, "0.30000000000000004 123456.5");
}

TEST(File, ReadsPlainNumbersOfEveryLength) {
  Random random(1);
  std::string bytes = "x\n";
  std::vector<std::string> expected;
  for (int i = 0; i < 3000; ++i) {
    std::string cell = std::to_string(random.next()).substr(0, 1 + random.below(12));
    if (random.chance(0.7)) cell.insert(random.below(cell.size()), ".");
    if (random.chance(0.3)) cell.insert(0, "-");
    bytes += cell + "\n";
    expected.push_back(rules::Number::parse(cell).value_or(0).to_string());
  }
  EXPECT_EQ(read_bytes(bytes).cells, join(expected, " "));
}

TEST(File, ReadsTheUsualDates) {
  for (const std::string cell :
       {"2024-01-31", "2024/1/31", "31/01/2024", "1/31/2024", "31.01.24", "31-Jan-24", "31 Jan  2024",
        "Jan 31, 2024", "Wed, 31st January, 2024", "20240131", "2024-01-31 00:00:00.000"}) {
    EXPECT_EQ(cell_as("DATE", cell), "2024-01-31");
  }
  for (const std::string cell : {"2024-01-31T13:05:00Z", "2024-01-31 15:35:00+02:30", "1/31/2024 1:05 PM",
                                 "31.01.2024, 13:05", "1706706300", "1706706300000"}) {
    EXPECT_EQ(cell_as("TIMESTAMP", cell), "2024-01-31 13:05:00");
  }
  EXPECT_EQ(cell_as("TIMESTAMP", "1969-12-31 23:59:59.25"), "1969-12-31 23:59:59.25");
  for (const std::string cell : {"2023-02-29", "2024-13-01", "2024-01-31 24:00:00", "2024-01-31 10:00 or so",
                                 "24031", "2024-01-31-05:00"}) {
    EXPECT_HAS(cell_as("TIMESTAMP", cell), "which is not a date");
  }
  EXPECT_HAS(cell_as("DATE", "2024-01-31 10:00"), "but is declared DATE");
}

TEST(File, StopsAtWhatIsAmbiguousOnlyIfTheAnswerDependsOnIt) {
  EXPECT_HAS(cell_as("DECIMAL", "1,234"), "--decimal-mark");
  EXPECT_EQ(read_bytes("a,b\n1.234,x\n", "RULE r: a > 0").cells, "1.234|x");
  EXPECT_EQ(cell_as("DECIMAL", "1,234", {.decimal_mark = '.'}), "1234");
  EXPECT_EQ(cell_as("DECIMAL", "1,234", {.decimal_mark = ','}), "1.234");
  EXPECT_HAS(read_bytes("a;b\n1.234;x\n", "RULE r: a > 0", {.skip_bad_rows = true}).error, "--decimal-mark");
  EXPECT_EQ(read_bytes("a;b\n1.234;2,5\n", "RULE r: a > 0").cells, "1234|2.5");
  EXPECT_HAS(cell_as("DATE", "01/02/2024"), "--date-order");
  EXPECT_HAS(cell_as("DATE", "24-01-31"), "--date-order");
  EXPECT_EQ(cell_as("DATE", "01/02/2024", {.date_order = DateOrder::MonthFirst}), "2024-01-02");
  EXPECT_EQ(cell_as("DATE", "960728", {.date_order = DateOrder::YearFirst}), "1996-07-28");
  EXPECT_HAS(read_bytes("a,b\n01/02/2024,02/01/2024\n", "RULE r: a < b").error, "--date-order");
  EXPECT_HAS(read_bytes("a\n13/02/2024\n14/02/2024\n02/13/2024\n", "FIELD a DATE").error, "t.csv:4:");
  const Reading unused = read_bytes("a,b\n01/02/2024,1\n", "RULE r: b > 0");
  EXPECT_EQ(unused.cells, "01/02/2024|1");
  EXPECT_HAS(unused.notes, "read a as text");
}

TEST(File, RefusesCellsThatBreakTheirDeclaration) {
  EXPECT_EQ(cell_as("DECIMAL(2)", "1.5000"), "1.5");
  EXPECT_HAS(cell_as("DECIMAL(2)", "1.5051"), "t.csv:2: 'v' holds '1.5051', but is declared DECIMAL(2)");
  EXPECT_HAS(cell_as("INTEGER", "1.5"), "but is declared INTEGER");
  EXPECT_HAS(cell_as("TEXT NOT NULL", " "), "is declared NOT NULL");
  EXPECT_HAS(cell_as("TEXT IN ('b', 'a')", "c"), "doesn't list");
  EXPECT_EQ(cell_as("INTEGER IN (3, 1, 1)", "1"), "1");
}

using Spellings = std::vector<std::pair<std::string, std::string>>;

TEST(File, ReadsAmountsAsStatementsWriteThem) {
  for (const auto& [cell, value] : Spellings{{"640,-", "640"},           {"1.640,--", "1640"},
                                             {"-640,- Kč", "-640"},      {"Fr. 1'640.–", "1640"},
                                             {"640:-", "640"},           {"640,10-", "-640.1"},
                                             {"640,10+", "640.1"},       {"–640", "-640"},
                                             {"▲640", "-640"},           {"－６４０．５", "-640.5"},
                                             {"KES 1,640.50", "1640.5"}, {"1.640,50 RON", "1640.5"},
                                             {"640 IDR", "640"},         {"CRC 640", "640"},
                                             {"Rs.640.50", "640.5"},     {"Rp 1.640.000", "1640000"},
                                             {"640,50 руб.", "640.5"},   {"₸640", "640"},
                                             {"NT$640", "640"},          {"$640.50 USD", "640.5"},
                                             {"640.50€", "640.5"},       {"S/ 640", "640"},
                                             {"640.50 DR", "-640.5"},    {"640.50Cr", "640.5"},
                                             {"Dr. 640", "-640"},        {"£640.50 DB", "-640.5"},
                                             {"640,50 S", "-640.5"},     {"640,50H", "640.5"},
                                             {"=\"0640\"", "640"},       {"'640", "640"}}) {
    EXPECT_EQ(cell_as("DECIMAL", cell), value) << cell;
  }
  EXPECT_EQ(read_bytes("a,b\nPEN001,CR17\nPEN002,DR18\n").fields, "a TEXT, b TEXT");
}

TEST(File, GivesACreditTheSignOppositeToTheDebits) {
  const auto amounts = [](const std::string& rows, bool streamed = false) {
    return read_bytes("amount\n" + rows, "RULE r: amount < 5", {.streamed = streamed, .chunk_bytes = 64});
  };
  EXPECT_EQ(amounts("1.50 DR\n2.50 CR\n").cells, "-1.5 2.5");
  EXPECT_EQ(amounts("-1.50\n2.50 CR\n").cells, "-1.5 2.5");
  EXPECT_EQ(amounts("1.50\n2.50 CR\n").cells, "1.5 -2.5");
  EXPECT_HAS(amounts("1.50\n2.50 CR\n").notes, "read credits (CR) as negative");
  for (const bool streamed : {false, true}) {
    EXPECT_EQ(amounts(repeated("1\n", 100) + "2 CR\n", streamed).cells, repeated("1 ", 100) + "-2");
    EXPECT_EQ(amounts(repeated("1 CR\n", 100) + "2\n", streamed).cells, repeated("-1 ", 100) + "2");
  }
}

TEST(File, ReadsTimestampsInTheirZones) {
  for (const std::string cell : {"Jul 31, 2024 6:05:00 AM PDT",
                                 "31.07.2024 15:05 MESZ",
                                 "2024-07-31 22:05:00 JST",
                                 "Wed Jul 31 09:05:00 EDT 2024",
                                 "Wed Jul 31 13:05:00 2024",
                                 "2024-07-31 15:05 Europe/Berlin",
                                 "2024-07-31T15:05:00+02:00[Europe/Paris]",
                                 "2024-07-31 18:35:00 +0530 IST",
                                 "Wed Jul 31 2024 15:05:00 GMT+0200 (Central European Summer Time)",
                                 "31/Jul/2024:13:05:00 +0000",
                                 "31JUL2024:13:05:00",
                                 "31-JUL-24 01.05.00.000000 PM",
                                 "2024-07-31-13.05.00.000000",
                                 "July 31, 2024 at 1:05 p.m.",
                                 "31 juil. 2024 13:05",
                                 "31 de julio de 2024 13:05",
                                 "2024年7月31日 13:05",
                                 "2024. 07. 31. 13:05",
                                 "20240731130500",
                                 "20240731T130500Z",
                                 "45504.5451388889"}) {
    EXPECT_EQ(cell_as("TIMESTAMP", cell), "2024-07-31 13:05:00") << cell;
  }
  EXPECT_EQ(cell_as("TIMESTAMP", "2024-01-31 14:05:00.5 Europe/Berlin"), "2024-01-31 13:05:00.5");
  for (const std::string zone : {"CST", "IST", "QQT", "Europe/Atlantis"})
    EXPECT_HAS(cell_as("TIMESTAMP", "2024-07-31 21:05 " + zone, {.skip_bad_rows = true}),
               "--zone " + zone + "=");
  EXPECT_EQ(cell_as("TIMESTAMP", "2024-07-31 21:05 CST", {.zones = {{"CST", "+08:00"}}}),
            "2024-07-31 13:05:00");
  EXPECT_EQ(cell_as("TIMESTAMP", "2024-07-31 21:05 PST", {.zones = {{"PST", "Asia/Manila"}}}),
            "2024-07-31 13:05:00");
  EXPECT_HAS(read_bytes("a,b\n2024-07-31 21:05 IST,1\n").notes, "read a as text, since the time zone IST");
}

TEST(File, ReadsASpreadsheetsDayNumbersOnlyAsDates) {
  const Reading mixed =
      read_bytes("a,b\n30/01/2024,2024-03-01\n45322.25,2024-03-01\n29/01/2024,2024-03-01\n", "RULE r: a < b");
  EXPECT_HAS(mixed.cells, " 2024-01-31 06:00:00|");
  EXPECT_HAS(mixed.notes, "read spreadsheet day numbers as dates in a");
  EXPECT_EQ(read_bytes("a\n45322\n", "RULE r: a > 5").cells, "45322");
}

TEST(File, UnwrapsCellsThatAreShieldedFromSpreadsheets) {
  const Reading reading =
      read_bytes("code\n=\"0742\"\n\"=\"\"5411\"\"\"\n'0011\n=\"\"\n=A1\n'tis\n", "RULE r: code <> '0742'");
  EXPECT_EQ(reading.cells, "0742 5411 0011 =A1 'tis");
  EXPECT_HAS(reading.notes, "unwrapped cells");
  EXPECT_HAS(read_bytes("code\n742\n", "RULE r: code <> '0742'").notes, "looks like the rules' '0742'");
}

TEST(File, SaysWhatItTookNAFor) {
  const std::string rule = "RULE r: land IN ('AO', 'retail')";
  const Reading country = read_bytes("land,n\nAO,1\nNA,2\nZM,3\n", rule);
  EXPECT_EQ(country.cells, "AO|1 NA|2 ZM|3");
  EXPECT_HAS(country.notes, "read NA in land as a code");
  EXPECT_HAS(read_bytes("land,n\nNA,1\nAO,2\n", "FIELD land TEXT IN ('AO')").error, "'land' holds 'NA'");
  EXPECT_EQ(read_bytes("land,n\nAO,1\nNA,2\n", rule, {.missing = {"NA"}}).cells, "AO|1 ~|2");
  for (const std::string rows : {"retail,1\nNA,2\n", "AO,NA\nNA,2\nZM,3\n"}) {
    const Reading reading = read_bytes("land,n\n" + rows, rule);
    EXPECT_HAS(reading.cells, "~|2");
    EXPECT_HAS(reading.notes, "read NA in land as missing");
  }
}

}  // namespace
}  // namespace satbo::log
