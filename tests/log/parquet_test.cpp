#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "log/parquet/duckdb.hpp"
#include "reading.hpp"
#include "support/program.hpp"
#include "writing.hpp"

namespace satbo::log {
namespace {

Reading read_values(const std::string& values, const std::string& rule_text = "",
                    const FileOptions& options = {}) {
  return read_bytes(parquet_of("SELECT unnest([" + values + "]) AS a"), rule_text, options);
}

TEST(Parquet, KeepsEveryTypeExact) {
  const std::vector<std::array<std::string, 3>> cases{
      {"1.50::DECIMAL(4, 2), -2, NULL", "a DECIMAL(2)", "1.5 -2 ~"},
      {"12345678901234567890123456.78::DECIMAL(38, 2), -1", "a DECIMAL(2)",
       "12345678901234567890123456.78 -1"},
      {"1234567.25::DECIMAL(38, 18), -3", "a DECIMAL(2)", "1234567.25 -3"},
      {"1.000000000000000001::DECIMAL(38, 18)", "a DECIMAL(18)", "1.000000000000000001"},
      {"0.1::DOUBLE, 1234.56, -0.0", "a DECIMAL(2)", "0.1 1234.56 0"},
      {"0.1::DOUBLE + 0.2::DOUBLE", "a DECIMAL(17)", "0.30000000000000004"},
      {"1.1::FLOAT, 1e10::FLOAT", "a DECIMAL(1)", "1.1 10000000000"},
      {"255::UTINYINT", "a INTEGER", "255"},
      {"(-128)::TINYINT", "a INTEGER", "-128"},
      {"18446744073709551615::UBIGINT", "a TEXT", "18446744073709551615"},
      {"true, NULL", "a BOOLEAN", "true ~"},
      {"DATE '1969-12-31', DATE '9999-12-31', DATE '0001-01-01'", "a DATE",
       "1969-12-31 9999-12-31 0001-01-01"},
      {"TIMESTAMP_MS '1969-12-31 23:59:59.5'", "a TIMESTAMP", "1969-12-31 23:59:59.5"},
      {"TIMESTAMP_NS '2024-01-31 13:05:00.123456789'", "a TIMESTAMP", "2024-01-31 13:05:00.123456789"},
      {"TIMESTAMP_NS '2200-01-31 13:05:00'", "a TIMESTAMP", "2200-01-31 13:05:00"},
      {"TIMESTAMPTZ '2024-01-31 13:05:00+02'", "a TIMESTAMP", "2024-01-31 11:05:00"},
      {"TIME '09:15:00'", "a TEXT", "09:15:00"},
      {"'NA', '', ' a text of over twelve bytes  '", "a TEXT", "NA ~ a text of over twelve bytes"},
      {"'plain'::BLOB, '\\xFF\\x00'::BLOB", "a TEXT", "plain \\xff00"},
      {"UUID '01234567-89ab-cdef-0123-456789abcdef'", "a TEXT", "01234567-89ab-cdef-0123-456789abcdef"},
      {"['x', 'y']", "a TEXT", R"(["x","y"])"},
      {"MAP {'k': 1}", "a TEXT", R"({"k":1})"}};
  for (const auto& [values, field, cells] : cases) {
    const Reading reading = read_values(values);
    EXPECT_EQ(reading.cells + reading.error, cells);
    EXPECT_EQ(reading.fields, field) << values;
  }
}

TEST(Parquet, FollowsTheRulesTypesAsOtherFilesDo) {
  EXPECT_EQ(read_values("'12.50', ' 3', 'NA'", "RULE r: a > 0").cells, "12.5 3 ~");
  EXPECT_EQ(read_values("20240131", "FIELD a DATE").cells, "2024-01-31");
  EXPECT_EQ(read_values("7995::DOUBLE", "RULE r: a = '7995'").fields, "a TEXT");
  EXPECT_EQ(read_values("1, 0", "FIELD a BOOLEAN").cells, "true false");
  EXPECT_EQ(read_values("1.5000", "FIELD a DECIMAL(2)").cells, "1.5");
  EXPECT_EQ(read_values("TIMESTAMP '2024-01-31'", "FIELD a DATE").cells, "2024-01-31");
  EXPECT_EQ(read_values("1.234::DOUBLE, 1e30", "RULE r: a > 0", {.decimal_mark = ','}).cells.substr(0, 7),
            "1.234 1");
  EXPECT_EQ(read_values("'NA', 'n/a', 'NULL'", "FIELD a TEXT", {.missing = {"n/a", "NULL"}}).cells, "NA ~ ~");
  EXPECT_EQ(read_values("-999, 4", "RULE r: a > 0", {.missing = {"-999"}}).cells, "~ 4");
  EXPECT_EQ(read_values("-0.05, 10.00", "FIELD a TEXT").cells, "-0.05 10.00");
  EXPECT_EQ(read_values("TIMESTAMP '1969-12-31 23:59:59.25', '0001-01-01'", "FIELD a TEXT").cells,
            "1969-12-31 23:59:59.25 0001-01-01 00:00:00");
  const Reading nan = read_values("1::DOUBLE, 'nan'::DOUBLE", "RULE r: a > 0");
  EXPECT_EQ(nan.cells, "1 ~");
  EXPECT_EQ(nan.notes, "t.csv: read NaN as missing in 1 row (row 2)");
}

TEST(Parquet, NamesTheRowOfABadValue) {
  EXPECT_HAS(read_values("1, 1.255", "FIELD a DECIMAL(2)").error,
             "t.csv: row 2: 'a' holds '1.255', but is declared DECIMAL(2)");
  EXPECT_HAS(read_values("1, NULL", "FIELD a INTEGER NOT NULL").error, "row 2: 'a' is missing");
  EXPECT_HAS(read_values("1, 3", "FIELD a INTEGER IN (1, 2)").error, "row 2: 'a' holds '3'");
  EXPECT_HAS(read_values("1, 'inf'::DOUBLE", "RULE r: a > 0").error, "row 2: 'a' holds 'inf'");
  EXPECT_HAS(read_values("'infinity'::TIMESTAMP", "FIELD a TIMESTAMP").error, "outside the calendar");
  EXPECT_HAS(read_values("'a' || chr(0)").error, "with a zero byte");
  const std::string late =
      parquet_of("SELECT nullif(i, 50000) AS a FROM range(60000) t(i)", "ROW_GROUP_SIZE 8192");
  const FileOptions small{.threads = 4, .chunk_bytes = 1};
  EXPECT_HAS(read_bytes(late, "FIELD a INTEGER NOT NULL", small).error, "row 50001: ");
  FileOptions skipping = small;
  skipping.skip_bad_rows = true;
  const Reading rest = read_bytes(late, "FIELD a INTEGER NOT NULL", skipping);
  EXPECT_EQ(rest.row_numbers.at(50'000), 50'002U);
  EXPECT_TRUE(rest.cells.ends_with(" 59998 59999"));
}

TEST(Parquet, TypesAColumnThatStartsEmpty) {
  const std::string bytes = parquet_of("SELECT CASE WHEN i = 9999 THEN 2.5 END AS a FROM range(10000) t(i)");
  const Reading reading = read_bytes(bytes, "", {.chunk_bytes = 1});
  EXPECT_EQ(reading.fields, "a DECIMAL(1)");
  EXPECT_TRUE(reading.cells.ends_with("~ 2.5"));
}

TEST(Parquet, GivesNestedKeysDottedNames) {
  const std::string bytes = parquet_of(
      R"(SELECT unnest([{'bin': {'it''s': 4}, 'country': 'DE'}, NULL]) AS card, 1 AS "a"") FROM x; --")");
  const Reading all = read_bytes(bytes);
  EXPECT_EQ(all.cells + all.error, "4|DE|1 ~|~|1");
  EXPECT_HAS(all.fields, "card.bin.it's");
  const FileOptions named{.named_fields_only = true};
  EXPECT_EQ(read_bytes(bytes, "RULE r: card.country = 'DE'", named).cells, "DE ~");
  EXPECT_EQ(read_bytes(bytes, "RULE r: card IS NULL", named).cells, "{...} ~");
  EXPECT_HAS(read_bytes(bytes, "RULE r: card = 'DE'").error, "'card' is an object here");
  EXPECT_EQ(read_bytes(bytes, "", named).row_numbers.size(), 2U);
}

TEST(Parquet, ReadsOnlyTheColumnsThatAreNeeded) {
  std::string bytes = parquet_of("SELECT 'spoilt' AS note, 7 AS amount", "COMPRESSION uncompressed");
  bytes.replace(4, 8, 8, '\xFF');
  EXPECT_EQ(read_bytes(bytes, "RULE r: amount > 0", {.named_fields_only = true}).cells, "7");
  EXPECT_HAS(read_bytes(bytes).error, "t.csv: cannot read the Parquet file");
}

TEST(Parquet, RefusesWhatItCannotRead) {
  const std::string bytes = parquet_of("SELECT 1 AS a");
  const std::string error = read_bytes(bytes.substr(0, bytes.size() - 1)).error;
  EXPECT_HAS(error, "cut short");
  EXPECT_EQ(error.find("/proc/"), std::string::npos);
  EXPECT_HAS(read_bytes("PARE" + bytes.substr(4)).error, "encrypted Parquet");
  EXPECT_EQ(read_bytes("PARENT,PAR1\n1,2\n").cells, "1|2");
  EXPECT_EQ(read_bytes(parquet_of("SELECT 1 AS a LIMIT 0")).fields, "a");
}

TEST(Parquet, TakesNoNameForAPatternAndLoadsNoExtension) {
  const testing::Scratch scratch;
  scratch.write("a1's.parquet", parquet_of("SELECT 1 AS a"));
  EXPECT_EQ(read_paths({scratch.write("a[1]'s.parquet", parquet_of("SELECT 2 AS a"))}).cells, "2");
  EXPECT_NO_THROW(Duckdb(1).run(
      "SELECT error(name) FROM duckdb_settings() WHERE value <> 'false' AND name IN "
      "('enable_external_access', "
      "'autoinstall_known_extensions', 'autoload_known_extensions', 'enable_external_file_cache')"));
}

TEST(Parquet, SaysWhatToInstall) {
  const testing::Scratch scratch;
  const std::string check = "SATBO_DUCKDB=" + scratch.path("none.so") + " " + testing::program_path() +
                            " check " + scratch.write("r.rules", "RULE r: a > 0") + " -";
  const testing::Outcome outcome = testing::run_shell(check, parquet_of("SELECT 1 AS a"));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_HAS(outcome.err, "standard input: reading Parquet needs DuckDB's library");
  EXPECT_HAS(outcome.err, "scripts/setup-parquet");
  EXPECT_EQ(testing::run_shell(check, "a\n1\n").status, 0);
}

TEST(Parquet, ReadsTheFilesOfManyWriters) {
  const std::string folder = testing::shared_path("data/parquet");
  if (folder.empty()) GTEST_SKIP() << "no outside data";
  const auto read = [&](const std::string& stem) { return read_paths({folder + "/" + stem + ".parquet"}); };
  for (const auto& entry : std::filesystem::directory_iterator(folder))
    EXPECT_EQ(read_paths({entry.path()}).error, "") << entry.path();
  std::string count = "1";
  for (int i = 2; i <= 24; ++i) count += " " + std::to_string(i);
  for (const std::string storage : {"byte_array", "fixed_length", "int32", "int64"}) {
    EXPECT_EQ(read(storage + "_decimal").cells, count);
    EXPECT_EQ(read(storage + "_decimal").fields, "value DECIMAL(2)");
  }
  for (const std::string stem : {"delta_encoding_optional_column", "delta_encoding_required_column"})
    EXPECT_EQ(read(stem).cells, read_paths({folder + "/" += stem + "_expect.csv"}).cells) << stem;
  EXPECT_HAS(read("alltypes_plain").cells, "5|false|1|1|1|10|1.1|10.1|03/01/09|1|2009-03-01 00:01:00");
  EXPECT_EQ(std::ranges::count(read("int32_with_null_pages").cells, '~'), 275);
  EXPECT_EQ(read("nulls.snappy").cells, "~ ~ ~ ~ ~ ~ ~ ~");
  EXPECT_EQ(read("single_nan").cells, "~");
}

}  // namespace
}  // namespace satbo::log
