#include <gtest/gtest.h>

#include "base/encoding.hpp"
#include "base/random.hpp"
#include "log/limits.hpp"
#include "reading.hpp"

namespace satbo::log {
namespace {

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

TEST(File, FollowsQuotes) {
  EXPECT_EQ(read_bytes("a,b\n\"x,\"\"y\"\"\r\nz\",5\" pipe\n\"Best\" Shop,\"\"\n").cells,
            "x,\"y\"\r\nz|5\" pipe \"Best\" Shop|~");
  EXPECT_HAS(read_bytes("a,b\n\"x\ny\",1\n2,\"open\n3,4\n").error, "t.csv:4: a quote is never closed");
  EXPECT_HAS(read_bytes("a,b\n1,\"open\n3,4\n5,\"x\"\n", "", {.skip_bad_rows = true}).error,
             "t.csv:2: a quote is not closed");
}

TEST(File, NamesColumns) {
  EXPECT_EQ(read_bytes("USER,Paid At,x,x,\na,1,2,3,4\n", "FIELD user TEXT RULE r: paid_at > 0").fields,
            "user TEXT, paid_at INTEGER, x_3 INTEGER, x_4 INTEGER, column_5 INTEGER");
  EXPECT_EQ(read_bytes("a\t1\nb\t2\n", "FIELD user TEXT FIELD n INTEGER").cells, "a|1 b|2");
  EXPECT_EQ(read_bytes("x,y\na,b\n1,2\n", "", {.header_line = 2}).fields, "a INTEGER, b INTEGER");
  EXPECT_HAS(read_bytes("user,amount,amount\na,1,2\n", kPayRules).error, "columns 2 and 3 are both called");
  EXPECT_HAS(read_bytes("user,amont\na,1\n", kPayRules).error,
             "t.rules:1:32: unknown field 'amount'; did you mean 'amont'?");
  EXPECT_HAS(read_bytes("vip,1\nvip,2\n", kPayRules).error, "declare its 2 columns in order");
  EXPECT_HAS(read_bytes("\n \n").error, "the file is empty");
}

TEST(File, KnowsAColumnByTheNameThatItGaveIt) {
  const std::string bytes = "id,,x,x,column_2\n1,2,3,4,5\n";
  const Reading reading =
      read_bytes(bytes, "RULE r: column_2_ < x_3 AND x_4 < column_2", {.named_fields_only = true});
  EXPECT_EQ(reading.error + reading.cells, "2|3|4|5");
  EXPECT_EQ(read_bytes("Title\nx,x\n1,2\n", "RULE r: x_2 > 0", {.named_fields_only = true}).cells, "2");
  EXPECT_EQ(read_bytes("id,,n\n1,,3\n", "RULE r: column_2 IS NULL AND id > 0").cells, "1|~|3");
  EXPECT_HAS(read_bytes(bytes, "RULE r: x > 0").error, "the rules can name them x_3 and x_4");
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

TEST(File, TakesTheEncodingThatItIsGiven) {
  const std::string russian = "a\n\xEF\xF0\xE8\xE2\xE5\xF2\n";
  EXPECT_EQ(read_bytes(russian, "", {.encoding = "CP1251"}).cells, "привет");
  EXPECT_HAS(read_bytes(russian, "", {.encoding = "UTF-8"}).error, "t.csv:2: the bytes here are not UTF-8");
  EXPECT_HAS(read_bytes(russian, "", {.encoding = "nonesuch"}).error, "unknown encoding");
  EXPECT_EQ(read_bytes("a\nZürich \xA3\n").cells, "Zürich £");
  EXPECT_HAS(read_bytes(std::string("a,b\n1,2\0\n", 9)).error, "t.csv:2: a zero byte");
  EXPECT_HAS(read_bytes("a\nx\x81y\n").error, "t.csv:2: the encoding is neither");
  EXPECT_HAS(read_bytes("PK\x03\x04rest").error, "Excel");
}

std::string saved_as(const std::string& encoding, std::string text) {
  iconv_t converter = iconv_open(encoding.c_str(), "UTF-8");
  std::string bytes(text.size(), '\0');
  char* from = text.data();
  char* to = bytes.data();
  std::size_t unread = text.size();
  std::size_t room = bytes.size();
  EXPECT_EQ(iconv(converter, &from, &unread, &to, &room), 0U) << encoding;
  iconv_close(converter);
  bytes.resize(bytes.size() - room);
  return bytes;
}

TEST(File, GuessesACodePageAndSaysWhich) {
  for (const auto& [encoding, shops] : std::vector<std::pair<std::string, std::vector<std::string>>>{
           {"GB18030", {"北京超市", "手续费"}},
           {"CP932", {"東京電力", "ｶｰﾄﾞ", "ソフト手数料"}},
           {"BIG5", {"便利商店", "台北捷運", "手續費"}},
           {"CP949", {"서울식당", "수수료"}},
           {"WINDOWS-1251", {"Аптека", "Оплата связи"}},
           {"KOI8-R", {"Аптека", "Оплата связи"}},
           {"IBM866", {"Аптека", "Оплата связи"}},
           {"WINDOWS-1250", {"Řeznictví Čermák", "Trvalý příkaz", "Výběr v Plzni, účet žáka"}},
           {"",
            {"Bäckerei Köln", "Gebühr", "Købmand Århus", "Café Crème", "São João", "£5 – O’Neil",
             "Caffè Città"}}}) {
    std::string text = "shop;n\n";
    for (const std::string& shop : shops) text += shop + ";1\n";
    const Reading reading = read_bytes(saved_as(encoding.empty() ? "WINDOWS-1252" : encoding, text));
    EXPECT_EQ(reading.error + reading.cells, join(shops, "|1 ") + "|1");
    EXPECT_HAS(reading.notes, encoding.empty() ? "as Windows-1252" : "guessed the encoding " + encoding);
  }
}

TEST(File, TakesTheCodePageInWhichTheRulesWordsAppear) {
  EXPECT_EQ(read_bytes(saved_as("CP1250", "Měna;n\nCZK;1\n"), "RULE r: měna = 'CZK'").cells, "CZK|1");
  EXPECT_EQ(read_bytes(saved_as("IBM850", "kind\nGebühr\n"), "RULE r: kind <> 'Gebühr'").cells, "Gebühr");
  EXPECT_EQ(read_bytes(saved_as("CP1251", "ok\nДа\n"), "RULE r: ok = 'Да'").cells, "Да");
  EXPECT_HAS(read_bytes("M\xECna;n\nCZK;1\n", "RULE r: \"Měny\" = 'CZK'").error, "--encoding");
  const std::string late =
      "shop\n" + repeated(std::string(999, 'a') + "\n", 1100) + saved_as("CP1251", "Оплата связи\n");
  EXPECT_HAS(read_bytes(late).error,
             "t.csv:1102: the encoding is neither UTF-8 nor Windows-1252; name it with --encoding, perhaps "
             "as WINDOWS-1251");
}

TEST(Encoding, KeepsALineEndInsideAName) {
  EXPECT_EQ(encode_like("a\r\n", "\"it's\nx\" > 0\n"), "\"it's\nx\" > 0\r\n");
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
