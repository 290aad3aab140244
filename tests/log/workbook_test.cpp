#include <fmt/core.h>
#include <gtest/gtest.h>

#include "log/limits.hpp"
#include "reading.hpp"
#include "writing.hpp"

namespace satbo::log {
namespace {

std::string book_with(const std::vector<std::vector<std::string>>& rows) {
  return TestBook{{{"Log", sheet_rows(rows)}}}.bytes();
}

/// The text of one cell that has the first style.
std::string shown_as(const std::string& cell, const std::string& format, const std::string& settings = "") {
  const TestBook book{{{"Log", sheet_rows({{"a", "b"}, {"x", cell}})}}, "", {format}, settings};
  const Reading reading = read_bytes(book.bytes(), "FIELD a TEXT FIELD b TEXT");
  return reading.error.empty() ? reading.cells.substr(2) : reading.error;
}

std::string formula_cell(const std::string& value) {
  return R"(<c s="1"><f>A1+B1</f>)" + value + "</c>";
}

TEST(Workbook, GivesNumbersAsTheUserSawThem) {
  const std::vector<std::array<std::string, 3>> cases{
      {"0.30000000000000004", "General", "0.3"},
      {"1234.5599999999999", "General", "1234.56"},
      {"12.5", "#,##0.00\\ \"days\"", "12.50"},
      {"12", "#4", "12.00"},
      {"12.345", "0.00", "12.345"},
      {"-7.0", "[Red]0", "-7"},
      {"742", "00000", "00742"},
      {"0.15", "0.000%", "0.15"},
      {"1.5E-7", "0.00E+00", "0.00000015"},
      {"1E+20", "General", "100000000000000000000"},
      {"4111111111111111111", "0", "4111111111111111111"},
      {"5", "#,##0.00 DKK", "5.00"},
      {"5", "_-* #,##0.00\\ [$kr.-406]_-;\\-* #,##0.00", "5.00"},
      {"0.123456000123456", "General", "0.123456000123456"}};
  for (const auto& [stored, format, seen] : cases)
    EXPECT_EQ(shown_as(number_cell(stored, 1), format), seen) << format;
  EXPECT_EQ(shown_as(formula_cell("<v>9.9999999999994316E-2</v>"), "General"), "0.1");
  EXPECT_EQ(shown_as(formula_cell("<v>5.5511151231257827E-17</v>"), "General"), "0");
  EXPECT_EQ(shown_as(formula_cell("<v>1E-10</v>"), "General"), "0.0000000001");
  EXPECT_EQ(shown_as(formula_cell("<v>0.33333333333333331</v>"), "General"), "0.333333333333333");
}

TEST(Workbook, ReadsDatesByTheirFormatInBothSystems) {
  const std::vector<std::array<std::string, 4>> cases{
      {"45322", "#14", "2024-01-31", "2028-02-01"},
      {"45322", "[$-409]mmm\\-yy;@", "2024-01-31", "2028-02-01"},
      {"45322.5", "dd/mm/yyyy", "2024-01-31 12:00:00", "2028-02-01 12:00:00"},
      {"45322", "#22", "2024-01-31 00:00:00", "2028-02-01 00:00:00"},
      {"45322.545138888891", "m/d/yy h:mm AM/PM", "2024-01-31 13:05:00", "2028-02-01 13:05:00"},
      {"45322.999999999993", "yyyy-mm-dd hh:mm:ss.000", "2024-02-01 00:00:00", "2028-02-02 00:00:00"},
      {"45322.000001446759", "yyyy-mm-dd hh:mm:ss.000", "2024-01-31 00:00:00.125", "2028-02-01 00:00:00.125"},
      {"0.38541666666666669", "h:mm", "09:15:00", "09:15:00"},
      {"1.5", "[h]:mm", "36:00:00", "36:00:00"},
      {"59", "#14", "1900-02-28", "1904-02-29"},
      {"61", "#14", "1900-03-01", "1904-03-02"},
      {"-1", "#14", "-1", "-1"},
      {"1E+99", "#14", "1.00000000000000e+99", "1.00000000000000e+99"}};
  for (const auto& [stored, format, from_1900, from_1904] : cases) {
    EXPECT_EQ(shown_as(number_cell(stored, 1), format), from_1900) << format;
    EXPECT_EQ(shown_as(number_cell(stored, 1), format, R"(<workbookPr date1904="true"/>)"), from_1904)
        << format;
  }
  EXPECT_EQ(shown_as(R"(<c s="1" t="d"><v>2024-01-31T00:00:00Z</v></c>)", "#14"), "2024-01-31");
  const TestBook unformatted{
      {{"Log", sheet_rows({{"day"}, {"45322"}})}}, "", {}, R"(<workbookPr date1904="1"/>)"};
  EXPECT_EQ(read_bytes(unformatted.bytes(), "FIELD day DATE").cells, "2028-02-01");
}

TEST(Workbook, ReadsEveryKindOfText) {
  const TestBook book{{{"Log", sheet_rows({{"a", "b"},
                                           {R"(<c t="s"><v>1</v></c>)", R"(<c t="s"><v>0</v></c>)"},
                                           {R"(<c t="str"><f>X</f><v>_x005F_x0041_ _xD83D__xDE00_</v></c>)",
                                            R"(<c t="e"><v>#N/A</v></c>)"},
                                           {R"(<x:c r="B4" t="b"><x:v>1</x:v></x:c>)"}})}},
                      "<si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></"
                      "si><si><t>a,\"b\"_x000D_\nc</t></si>"};
  EXPECT_EQ(read_bytes(book.bytes()).cells, "a,\"b\"\r\nc|東京 _x0041_ 😀|#N/A ~|true");
}

TEST(Workbook, HasTheHeadersTotalsAndFaultsOfACsv) {
  const std::vector<std::vector<std::string>> table{{"Payments,\nMarch"},
                                                    {},
                                                    {"", "id", "user", "amount"},
                                                    {"", "1", "two\nlines", "1.234"},
                                                    {"", "2", "vip", "5"}};
  auto rows = table;
  rows.push_back({"", "Total", "", "6.234"});
  const Reading reading = read_bytes(book_with(rows), kPayRules);
  EXPECT_EQ(reading.cells, "1|two\nlines|1.234 2|vip|5");
  EXPECT_EQ(reading.notes, "t.csv: left out 2 lines above the header; left out 1 total row (sheet row 6)");
  EXPECT_EQ(read_bytes(book_with(rows), kPayRules, {.header_line = 3}).cells, reading.cells);
  rows = table;
  rows.push_back({"", "3", "vip", R"(<c t="e"><v>#DIV/0!</v></c>)"});
  EXPECT_HAS(read_bytes(book_with(rows), kPayRules).error,
             "t.csv:6: 'amount' holds '#DIV/0!', which is not a number");
}

TEST(Workbook, NeverTakesAStoredNumbersPointForThousands) {
  const std::string book =
      book_with({{"rate", "amount"}, {"1.234", text_cell("2,5")}, {"2", text_cell("1.000,25")}});
  EXPECT_EQ(read_bytes(book).cells, "1.234|2.5 2|1000.25");
  EXPECT_EQ(read_bytes(book, "", {.decimal_mark = ','}).cells, "1.234|2.5 2|1000.25");
}

TEST(Workbook, TakesNoFormulaWithoutAValueForOne) {
  for (const char* value : {"", "<v/>", "<v>0</v>"}) {
    TestBook book{.settings = R"(<calcPr fullCalcOnLoad="1"/>)"};
    book.sheets = {{"Log", sheet_rows({{"user", "amount", "fee"},
                                       {"vip", "5", formula_cell(value)},
                                       {"vip", "6", formula_cell(value)},
                                       {"Total", formula_cell(value)}})}};
    const Reading reading = read_bytes(book.bytes(), kPayRules);
    EXPECT_EQ(reading.cells + reading.error, "vip|5|~ vip|6|~");
    EXPECT_HAS(reading.notes, "read 2 formulas with no stored value as missing (sheet rows 2, 3)");
    EXPECT_HAS(read_bytes(book.bytes(), "RULE r: fee > 0").error,
               "t.csv:2: 'fee' holds a formula with no stored value");
  }
  EXPECT_EQ(shown_as(formula_cell("<v>0</v>"), "General"), "0");
}

TEST(Workbook, FindsTheSheetOrAsksForIt) {
  const std::string march = sheet_rows({{"user", "amount"}, {"vip", "3"}});
  TestBook book{
      {{"Notes", sheet_rows({{"Made by"}, {"Ann"}})}, {"Empty", ""}, {"~Old", march}, {"March", march}}};
  EXPECT_EQ(read_bytes(book.bytes(), kPayRules).notes,
            "t.csv[March]: read the sheet 'March', not 'Notes', '~Old'");
  book.sheets.emplace_back("April", sheet_rows({{"user", "amount"}, {"vip", "4"}}));
  const std::string bytes = book.bytes();
  EXPECT_HAS(read_bytes(bytes, kPayRules).error, "'March', 'April'; choose one with --sheet");
  EXPECT_EQ(read_bytes(bytes, kPayRules, {.sheet = "april"}).cells, "vip|4");
  EXPECT_EQ(read_bytes(bytes, kPayRules, {.sheet = "3"}).cells, "vip|3");
  EXPECT_HAS(read_bytes(bytes, kPayRules, {.sheet = "0"}).error,
             "there is no sheet '0'; it has 'Notes', 'Empty'");
  EXPECT_HAS(read_bytes(bytes, kPayRules, {.sheet = "Empty"}).error, "the sheet 'Empty' is empty");
  EXPECT_HAS(read_bytes("a\n1\n", "", {.sheet = "March"}).error, "--sheet is for an Excel workbook");
}

TEST(Workbook, RefusesOtherFormatsByName) {
  using namespace std::string_literals;
  const std::string compound = "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"s + std::string(70'000, '\0');
  EXPECT_HAS(read_bytes(compound).error, "(.xls)");
  EXPECT_HAS(read_bytes(compound + "E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e\0"s).error, "encrypted");
  EXPECT_HAS(read_bytes(zip_of({{"mimetype", "application/vnd.oasis.opendocument.spreadsheet"}})).error,
             ".ods");
  EXPECT_HAS(read_bytes(zip_of({{"log.csv", "a\n1\n"}})).error, "a ZIP archive");
  EXPECT_HAS(read_bytes(zip_of({{"_rels/.rels",
                                 R"(<R><Relationship Type="officeDocument" Target="xl/w.bin"/></R>)"}}))
                 .error,
             ".xlsb");
}

TEST(Workbook, StopsAtDamageAndAtItsLimits) {
  const std::string sound = sheet_rows({{"a"}, {"1"}});
  const auto error_of = [](const std::string& rows, const std::string& texts = "") {
    return read_bytes(TestBook{{{"Log", rows}}, texts}.bytes()).error;
  };
  EXPECT_HAS(error_of(sound + "<row>"), "damaged: xl/sheet1.xml: mismatched tag");
  EXPECT_HAS(error_of(sound + R"(<row r="2"/>)"), "row 2 follows row 2");
  EXPECT_HAS(error_of(sound + R"(<row><c t="s"><v>7</v></c></row>)"),
             "row 3 refers to a text that isn't there");
  EXPECT_HAS(error_of(sound + R"(<row><c r="XFD3"><v>7</v></c></row>)"),
             "t.csv:3: over the limit of 10,000 columns");
  EXPECT_HAS(error_of(repeated("<x>", 200)), "nested over the limit");
  EXPECT_HAS(error_of(sound + std::string(kFreeExpansionBytes, ' ')), "over the limit of 200 times its size");
  EXPECT_HAS(error_of(sound + repeated(R"(<row><c t="s"><v>0</v></c></row>)", 100),
                      "<si><t>" + std::string(1'000'000, 'x') + "</t></si>"),
             "over the limit of 200 times its size");
  Parts parts = TestBook{{{"Log", sound}}}.parts();
  const std::string whole = zip_of(parts);
  EXPECT_HAS(read_bytes(whole.substr(0, whole.size() / 2)).error, "cut short");
  parts["xl/sheet1.xml"].insert(0, R"(<!DOCTYPE w [<!ENTITY e "x">]>)");
  EXPECT_HAS(read_bytes(zip_of(parts)).error, "it declares a document type");
}

}  // namespace
}  // namespace satbo::log
