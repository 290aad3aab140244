#include <gtest/gtest.h>

#include "base/encoding.hpp"
#include "base/random.hpp"
#include "log/limits.hpp"
#include "reading.hpp"

namespace satbo::log {
namespace {

const std::string kPayRules = "RULE cap: IF user = 'vip' THEN amount <= 5000";

std::string widened(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(File, ReadsOneTableHoweverItWasSaved) {
  const std::string rows = "1,vip,1234.5\n2,Zoë,-3\n";
  const std::string clean = "id,user,amount\n" + rows;
  const std::u16string wide = u"id\tuser\tamount\r\n1\tvip\t1234.5\r\n2\tZoë\t-3\r\n";
  const std::vector<std::pair<std::string, std::string>> forms{
      {clean, ""},
      {"\xEF\xBB\xBF" + clean + "\x1A", ""},
      {"id|user|amount\r1|vip|1234.5\r2|Zoë|-3", ""},
      {"\"ID\",\"User\",\"AMOUNT\"\r\n\"1\",\"vip\",\"1.2345E3\"\n\"2\",\"Zoë\",\"-3\"\r\n", ""},
      {"id,user,amount\n1,vip,1234.5,\n2,Zoë,-3,\n", ""},
      {",id,user,amount,\n,1,vip,1234.5,\n,2,Zoë,-3,\n", ""},
      {widened(u"\uFEFF" + wide, false), "read as UTF-16LE"},
      {widened(wide, true), "read as UTF-16BE"},
      {"id,user,amount\n1,vip,1234.5\n2,Zo\xEB,-3\n", "1 line as Windows-1252, not UTF-8 (line 3)"},
      {"id , user , amount\n1, \"vip\" ,\t1234.5\n2,\xC2\xA0Zoë , -3\n", "trimmed padded cells"},
      {"sep=;\nid;user;amount\n1;vip;1.234,50 €\n2;Zoë;3,00-\n", "read decimal commas in amount"},
      {"id,user,amount\n1,vip,\"$1,234.50\"\n2,Zoë,($3.00)\n", "ignored currency signs in amount"},
      {"Payments, March,\nuser,all,\n,,\n" + clean, "left out 3 lines above the header"},
      {"id,user,amount\n1,vip,1234.5\n,,\n \n2,Zoë,-3\n\n", "3 empty rows (lines 3, 4, 6)"},
      {clean + "Total,,1231.5\n\nPrinted on Monday\n", "1 total row (line 4)"},
      {clean + ",,1231.5\n", "1 total row (line 4)"},
      {"id,user,amount\n1,vip,1234.5\nSubtotal,,1234.5\n2,Zoë,-3\n(2 rows)\n", "1 note below the table"},
      {"id,user,amount\n1,vip,1234.5\nid,user,amount\n2,Zoë,-3\n", "1 repeated header (line 3)"},
      {R"({"id":1,"user":"vip","amount":1234.5})"
       "\r\n"
       R"({"amount":"-3","id":2,"user":"Zo\u00eb"})",
       ""},
  };
  for (const auto& [bytes, note] : forms) {
    const Reading reading = read_bytes(bytes, kPayRules);
    EXPECT_EQ(reading.cells + reading.error, "1|vip|1234.5 2|Zoë|-3") << bytes;
    EXPECT_EQ(reading.row_numbers, (std::vector<Count>{1, 2}));
    EXPECT_EQ(reading.notes.empty(), note.empty()) << reading.notes;
    EXPECT_HAS(reading.notes, note);
  }
}

TEST(File, KeepsRowsThatOnlyLookLikeFurniture) {
  EXPECT_EQ(read_bytes("user,amount\nShell,5\nEsso,6\nTotal,7\n", kPayRules).cells, "Shell|5 Esso|6 Total|7");
  EXPECT_EQ(read_bytes("user,amount\nShell,5\nEsso,6\nTotal,11\n", kPayRules).cells, "Shell|5 Esso|6");
  EXPECT_EQ(read_bytes("id,user,amount\n1,a,5\n2,b,6\n,,7\nNA,NULL, \n", kPayRules).cells,
            "1|a|5 2|b|6 ~|~|7 ~|~|~");
  EXPECT_EQ(read_bytes("user,amount\n,\n,5\namount,6\n", kPayRules).cells, "~|5 amount|6");
}

TEST(File, DoesNotTakeARowThatWasCutOffForANote) {
  for (const std::string rest : {"3", "T3", "2024-01-31 10:00"}) {
    EXPECT_HAS(read_bytes("id,user,amount\n1,a,5\n2,b,6\n\n" + rest, kPayRules).error,
               "t.csv:5: the row has 1 cell");
  }
}

TEST(File, FollowsQuotes) {
  EXPECT_EQ(read_bytes("a,b\n\"x,\"\"y\"\"\r\nz\",5\" pipe\n\"Best\" Shop,\"\"\n").cells,
            "x,\"y\"\r\nz|5\" pipe \"Best\" Shop|~");
  EXPECT_HAS(read_bytes("a,b\n\"x\ny\",1\n2,\"open\n3,4\n").error, "t.csv:4: a quote is never closed");
  EXPECT_HAS(read_bytes("a,b\n1,\"open\n3,4\n5,\"x\"\n", "", {.skip_bad_rows = true}).error,
             "t.csv:2: a quote is not closed");
}

TEST(File, NamesColumns) {
  EXPECT_EQ(read_bytes("USER,Paid At,x,x,\na,1,2,3,4\n", "FIELD user TEXT RULE r: paid_at > 0").fields,
            "user TEXT, paid_at INTEGER, x INTEGER, x_4 INTEGER, column_5 INTEGER");
  EXPECT_EQ(read_bytes("a\t1\nb\t2\n", "FIELD user TEXT FIELD n INTEGER").cells, "a|1 b|2");
  EXPECT_EQ(read_bytes("x,y\na,b\n1,2\n", "", {.header_line = 2}).fields, "a INTEGER, b INTEGER");
  EXPECT_HAS(read_bytes("user,amount,amount\na,1,2\n", kPayRules).error, "columns 2 and 3 are both called");
  EXPECT_HAS(read_bytes("user,amont\na,1\n", kPayRules).error,
             "t.rules:1:32: unknown field 'amount'; did you mean 'amont'?");
  EXPECT_HAS(read_bytes("vip,1\nvip,2\n", kPayRules).error, "declare its 2 columns in order");
  EXPECT_HAS(read_bytes("\n \n").error, "the file is empty");
}

TEST(File, FindsTheTableBelowABalanceWithoutHelpFromTheRules) {
  EXPECT_EQ(
      read_bytes("Saldo;6,90\nZins;0,10\n\nName;Art;Ort;Betrag\na;b;c;1,50\nd;e;f;2,25\ng;h;i;3,75\n").cells,
      "a|b|c|1.5 d|e|f|2.25 g|h|i|3.75");
  EXPECT_EQ(read_bytes("\"a;b\",c\n1,2\n3,4\n").cells, "1|2 3|4");
}

TEST(File, TypesAColumnByItsCellsAndByTheRules) {
  const std::string bytes =
      "code,year,n,x,day,time,flag,none\n007,00011,1,1.50,2024-01-31,2024-01-31T10:00Z,true,\n"
      "12,00012,2,2,2024-02-01,2024-02-01,FALSE,NA\n";
  EXPECT_EQ(read_bytes(bytes).fields,
            "code TEXT, year TEXT, n INTEGER, x DECIMAL(2), day DATE, time TIMESTAMP, flag BOOLEAN, none");
  EXPECT_HAS(read_bytes(bytes, "RULE r: code > 5 AND n = '1' AND none = 'a'").fields,
             "code INTEGER, year TEXT, n TEXT");
  EXPECT_HAS(read_bytes(bytes, "FIELD year DATE").error, "'year' holds '00011', which is not a date");
  EXPECT_EQ(read_bytes("a,b\n1,2\n3,X4\n5,6\n", "RULE r: a <> b").fields, "a TEXT, b TEXT");
  EXPECT_HAS(read_bytes("a,b\n1,2\n3,X4\n5,6\n", "RULE r: a < b").error, "t.csv:3: 'b' holds 'X4'");
  EXPECT_EQ(read_bytes("a\n20240131\n", "RULE r: a < '2024-12-31'").cells, "2024-01-31 00:00:00");
  EXPECT_HAS(read_bytes("a,b\n5 kg,10 kg\n", "RULE r: a < b").notes,
             "read a as text, since line 2 has '5 kg'");
  EXPECT_EQ(read_bytes("a,b\nNA,NA\n", "RULE r: a <> 'NA'").cells, "NA|~");
  EXPECT_EQ(read_bytes("a\nn/a\n2\n", "RULE r: a > 0", {.missing = {"n/a"}}).cells, "~ 2");
  EXPECT_EQ(read_bytes("a\nY\n0\n", "FIELD a BOOLEAN").cells, "true false");
}

TEST(File, WarnsOfTextThatNearlyMatchesTheRules) {
  for (const std::string cell : {"CAFÉ X", "Cafe\xCC\x81 X", "Café\xC2\xA0X", "Café X.", "Ｃafé X"}) {
    EXPECT_HAS(read_bytes("shop\n" + cell + "\n", "RULE r: shop <> 'Café X'").notes,
               "looks like the rules' 'Café X'");
  }
  EXPECT_EQ(read_bytes("shop\nA\na\nB\n", "RULE r: shop IN ('a', 'A')").notes, "");
}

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
  for (const std::string cell :
       {"-", ".", "1.2.3", "12,34,5", "--5", "(-5)", "5%", "NaN", "1e999", "0x10", "1 2", "1:2", "1é"}) {
    EXPECT_HAS(cell_as("DECIMAL", cell), "which is not a number");
  }
  EXPECT_HAS(cell_as("DECIMAL", std::string(39, '9')), "t.csv:2:");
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
  for (const std::string cell :
       {"2023-02-29", "2024-13-01", "2024-01-31 24:00:00", "2024-01-31 10:00 CET", "45322"}) {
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

TEST(File, RealignsAShortRowOnlyWhereTheRulesCannotTell) {
  const std::string start = "day,to,kind,amount,unit\n2024-01-01,a,b,1,EUR\n2024-01-01,a,b,2,EUR\n";
  const Reading reading = read_bytes(start + "2024-01-02,c,3,EUR\n", "RULE r: amount > 0");
  EXPECT_HAS(reading.cells, "2024-01-02|~|~|3|EUR");
  EXPECT_HAS(reading.notes, "1 short row by the types of the cells (line 4)");
  EXPECT_HAS(read_bytes(start + "2024-01-02,c,3,EUR\n", "RULE r: kind = 'b'").error,
             "t.csv:4: the row has 4 cells");
  EXPECT_HAS(read_bytes(start + "2024-01-02,c,d,3\n", "RULE r: amount > 0").error,
             "t.csv:4: the row has 4 cells");
}

/// Long enough for many small chunks, read each way.
class LateRow : public ::testing::TestWithParam<bool> {
 protected:
  static Reading read(const std::string& row, const std::string& late, const std::string& rule_text,
                      bool skip = false) {
    return read_bytes("a,b\n" + repeated(row + "\n", 500) + late + "\n" + row + "\n", rule_text,
                      {.skip_bad_rows = skip, .threads = 3, .streamed = GetParam(), .chunk_bytes = 256});
  }
};

TEST_P(LateRow, IsNamedByItsLineOrSkipped) {
  for (const std::string late : {"oops,2", "1,2,3", "1", "1,\"2\"x\"", "\"1,5\",2"}) {
    EXPECT_HAS(read("1.5,2", late, "RULE r: a < b").error, "t.csv:502: ");
    const Reading skipped = read("1.5,2", late, "RULE r: a < b", true);
    EXPECT_HAS(skipped.notes, "skipped 1 bad row (line 502), where ");
    ASSERT_EQ(skipped.row_numbers.size(), 501U);
    EXPECT_EQ(skipped.row_numbers.back(), 502U);
  }
}

TEST_P(LateRow, SettlesTheRowsBeforeIt) {
  EXPECT_EQ(read("\"1,234\",2", "\"1,5\",2", "RULE r: a < b").cells.substr(0, 8), "1.234|2 ");
  EXPECT_EQ(read("\"1,234\",2", "1.5,2", "RULE r: a < b").cells.substr(0, 7), "1234|2 ");
  EXPECT_EQ(read("01/02/2024,2", "01/13/2024,2", "FIELD a DATE").cells.substr(0, 10), "2024-01-02");
  EXPECT_EQ(read("7,7", "007,7", "RULE r: a = b").fields, "a TEXT, b TEXT");
  EXPECT_HAS(read("1,", "1,x", "RULE r: b IS NULL").cells, "x");
  EXPECT_HAS(read("2024-01-01,2024-01-01", "2024-01-01 10:00,2024-01-02", "RULE r: a < b").cells, "10:00:00");
  EXPECT_HAS(read("x,1", "\xE9,1", "RULE r: a = 'x'").cells, "é");
}

INSTANTIATE_TEST_SUITE_P(LoadedAndStreamed, LateRow, ::testing::Bool());

TEST(File, SaysWhenALateCellMakesAColumnText) {
  const Reading reading =
      read_bytes("a,b\n" + repeated("1,2\n", 500) + "oops,2.125\n", "", {.chunk_bytes = 256});
  EXPECT_EQ(reading.fields, "a TEXT, b DECIMAL(3)");
  EXPECT_HAS(reading.notes, "read a as text, since line 502 has 'oops'");
}

TEST(File, GivesTheSameRowsWhereverChunksAreCut) {
  const std::vector<std::string> cells{"plain", "\"a,b\"", "\"x\ny\"", "\"x\r\n\"\"y\"\"\"",
                                       "5\"",   " \"q\" ", "é",        "\"\"\"\""};
  Random random(2);
  std::string bytes = "a,b,n\n";
  for (int row = 0; row < 400; ++row) {
    bytes += random.pick(cells) + ",";
    bytes += random.pick(cells) + "," + std::to_string(row);
    bytes += random.pick<std::string>({"\n", "\r\n", "\r", "\n\n"});
  }
  const Reading whole = read_bytes(bytes);
  ASSERT_EQ(whole.row_numbers.size(), 400U) << whole.error;
  for (std::size_t size = 1; size < 200; size += 7) {
    const Reading cut = read_bytes(bytes, "", {.threads = 1 + size % 3, .chunk_bytes = size});
    EXPECT_TRUE(cut.cells == whole.cells && cut.row_numbers == whole.row_numbers) << size << cut.error;
    EXPECT_EQ(cut.notes, whole.notes);
  }
}

TEST(File, ReadsJsonLines) {
  const Reading nested =
      read_bytes(R"({"a": {"b": 0.1, "c": {"d": true}}, "tags": [1, {"x": "]"}], "s": "NA"})"
                 "\n"
                 R"({"a": {"b": 12345678901234567.89}, "s": "x", "tags": null})");
  EXPECT_EQ(nested.fields, R"("a.b" DECIMAL(2), "a.c.d" BOOLEAN, tags TEXT, s TEXT)");
  EXPECT_EQ(nested.cells, R"(0.1|true|[1, {"x": "]"}]|NA 12345678901234567.89|~|~|x)");
  const std::string start = repeated("{\"a\": 1}\n", 200);
  for (const bool streamed : {false, true}) {
    EXPECT_HAS(
        read_bytes(start + R"({"late": 7})", "RULE r: late > 0", {.streamed = streamed, .chunk_bytes = 256})
            .cells,
        "7");
  }
  for (const std::string line :
       {R"({"a": 1)", R"({"a": 1} x)", R"({"a": 1}{"a": 2})", "[1]", "5", R"({"a": 1, "a": 2})",
        R"({"a": nul})", R"({"a": 1x})", R"({"a": [1,]})", R"({"a": "x"})"}) {
    EXPECT_HAS(read_bytes(start + line, "RULE r: a > 0").error, "t.csv:201: ");
    EXPECT_EQ(read_bytes(start + line + "\n{\"a\": 2}", "RULE r: a > 0", {.skip_bad_rows = true}).cells,
              repeated("1 ", 200) + "2");
  }
  EXPECT_HAS(read_bytes("[\n {\"a\": 1}]").error, "one JSON array");
}

TEST(File, RefusesAnEncodingThatItCannotGuess) {
  const std::string russian = "a\n\xEF\xF0\xE8\xE2\xE5\xF2\n";
  EXPECT_HAS(read_bytes(russian).error, "t.csv:2: the encoding is neither");
  EXPECT_EQ(read_bytes(russian, "", {.encoding = "CP1251"}).cells, "привет");
  EXPECT_HAS(read_bytes(russian, "", {.encoding = "UTF-8"}).error, "t.csv:2: the bytes here are not UTF-8");
  EXPECT_HAS(read_bytes(russian, "", {.encoding = "nonesuch"}).error, "unknown encoding");
  EXPECT_EQ(read_bytes("a\nZürich \xA3\n").cells, "Zürich £");
  EXPECT_HAS(read_bytes(std::string("a,b\n1,2\0\n", 9)).error, "t.csv:2: a zero byte");
  EXPECT_HAS(read_bytes("PK\x03\x04rest").error, "Excel");
}

TEST(Encoding, DecodesRuleFiles) {
  EXPECT_EQ(decode_text(widened(u"\uFEFFRULE é", false), "r", {}), "RULE é");
  EXPECT_EQ(decode_text("\xEF\xBB\xBF\x80 \xE9", "r", {}), "€ é");
  for (const char* bytes : {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82"})
    EXPECT_FALSE(is_utf8(bytes));
}

TEST(File, KeepsToItsLimits) {
  const auto wide = [](std::size_t columns) {
    std::string header = "c";
    for (std::size_t i = 1; i < columns; ++i) header += ",c" + std::to_string(i);
    return header + "\n1" + repeated(",2", columns - 1) + "\n";
  };
  EXPECT_EQ(read_bytes(wide(kMaxColumns), "RULE r: c < c9999").row_numbers.size(), 1U);
  EXPECT_HAS(read_bytes(wide(kMaxColumns + 1)).error, "limit of 10,000 columns");
  EXPECT_EQ(read_bytes("a,b\n1," + std::string(kMaxCellBytes, 'x')).error, "");
  EXPECT_HAS(read_bytes("a,b\n1," + std::string(kMaxCellBytes + 1, 'x')).error,
             "t.csv:2: a cell is over the limit");
  EXPECT_HAS(read_bytes("a,b\n1,2\n3,\"" + std::string(kMaxRowBytes * 2, 'x')).error,
             "t.csv:3: the row is over the limit");
  EXPECT_HAS(read_bytes(repeated("{\"a\":", 5000) + "1" + std::string(5000, '}')).error,
             "limit of 100 levels");
}

}  // namespace
}  // namespace satbo::log
