#include <gtest/gtest.h>

#include <filesystem>

#include "log/block_source.hpp"
#include "reading.hpp"
#include "support/program.hpp"
#include "writing.hpp"

namespace satbo::log {
namespace {

class Folder : public ::testing::Test {
 protected:
  void add(const Parts& files) const {
    for (const auto& [name, bytes] : files) {
      std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
      scratch_.write("log/" + name, bytes);
    }
  }

  std::string path(const std::string& name = "") const { return scratch_.path("log/" + name); }

  Reading read(const Parts& files, const std::string& rule_text = "", const FileOptions& options = {}) const {
    std::filesystem::remove_all(path());
    add(files);
    return read_paths({path()}, rule_text, options);
  }

 private:
  testing::Scratch scratch_;
};

TEST_F(Folder, IsOneLogInTheOrderOfItsNames) {
  const Reading reading =
      read({{"day10.parquet", parquet_of("SELECT 5.5 AS amount, 'e' AS user")},
            {"day1.csv", "user,amount\na,1\nb,2\n"},
            {"day2.csv.gz", testing::run_shell("gzip", "Title\n\nAmount;User\n3;c\n").out},
            {"day3.json", R"({"user": "d", "amount": 4})"},
            {"day4.csv", "user,amount\n"},
            {"later/x.xlsx", TestBook{{{"Log", sheet_rows({{"user", "amount"}, {"f", "6"}})}}}.bytes()}},
           kPayRules);
  EXPECT_EQ(reading.cells + reading.error, "a|1 b|2 c|3 d|4 e|5.5 f|6");
  EXPECT_EQ(reading.row_numbers, (std::vector<Count>{1, 2, 3, 4, 5, 6}));
  EXPECT_HAS(reading.notes,
             "read day1.csv (rows 1 to 2), day2.csv.gz (row 3), day3.json (row 4), day4.csv (no rows), "
             "day10.parquet (row 5), later/x.xlsx (row 6); left out 2 lines above the header in day2.csv.gz");
  EXPECT_EQ(read_paths({path("day3.json"), path("day1.csv")}).cells, "d|4 a|1 b|2");
}

TEST_F(Folder, SettlesTypesAndSpellingsOverAllItsFiles) {
  for (const std::size_t chunk_bytes : {std::size_t{20}, FileOptions().chunk_bytes}) {
    const Reading reading =
        read({{"a.csv", "day;amount;code;land\n01/02/2024;1.234;7;NA\n"},
              {"b.csv", "day;amount;code;land\n" + repeated("13/02/2024;2,5;X7;DE\n", 3)}},
             "", {.chunk_bytes = chunk_bytes});
    EXPECT_EQ(reading.fields, "day DATE, amount DECIMAL(1), code TEXT, land TEXT");
    EXPECT_HAS(reading.cells, "2024-02-01|1234|7|NA 2024-02-13|2.5|X7|DE");
  }
}

TEST_F(Folder, ReadsAShortDayInTheCodePageOfALongOne) {
  const auto saved = [](const std::string& text) {
    return testing::run_shell("iconv -f UTF-8 -t CP1251", text).out;
  };
  const Reading reading =
      read({{"a.csv", saved("id,note\n1,Да\n")},
            {"b.csv", saved("id,note\n" + repeated("2,Оплата товаров и услуг по договору\n", 20))}});
  EXPECT_HAS(reading.cells + reading.error, "1|Да 2|Оплата");
}

TEST_F(Folder, ReportsAColumnThatSomeFilesLack) {
  const Parts files{{"a.csv", "id,user\n1,vip\n"}, {"b.csv", "id,user,amount\n2,vip,5\n"}};
  const Reading reading = read(files, kPayRules);
  EXPECT_EQ(reading.cells, "1|vip|~ 2|vip|5");
  EXPECT_HAS(reading.notes, "read amount as missing, having no such column, in a.csv");
  EXPECT_HAS(read(files, "FIELD amount INTEGER NOT NULL").error, "a.csv:2: 'amount' is missing");
}

TEST_F(Folder, NamesTheFileAndLineOfAFault) {
  const Parts files{{"a.csv", "user,amount\nvip,1\nvip,2\n"},
                    {"b.csv", "Title\n\nuser,amount\nvip,3\nvip,x\nvip,4\n"}};
  EXPECT_HAS(read(files, kPayRules).error, path("b.csv:5: 'amount' holds 'x'"));
  const Reading rest = read(files, kPayRules, {.skip_bad_rows = true});
  EXPECT_HAS(rest.notes, "skipped 1 bad row (line 5 of b.csv)");
  EXPECT_EQ(rest.row_numbers, (std::vector<Count>{1, 2, 3, 5}));
}

TEST_F(Folder, LeavesOutNoFileInSilence) {
  const std::string day = "user,amount\nvip,1\n";
  add({{"a.csv", day},
       {"_SUCCESS", ""},
       {".DS_Store", "\x01"},
       {"README.txt", "Our exports"},
       {"b.csv", ""}});
  std::filesystem::create_symlink("a.csv", path("latest.csv"));
  std::filesystem::create_directory_symlink(".", path("loop"));
  const Reading reading = read_paths({path()});
  EXPECT_EQ(reading.cells + reading.error, "vip|1");
  EXPECT_HAS(reading.notes,
             "left out .DS_Store, README.txt, _SUCCESS as no data; left out b.csv as empty; left out "
             "latest.csv, loop as read already");
  std::filesystem::create_symlink("gone.csv", path("c.csv"));
  EXPECT_HAS(read_paths({path()}).error, "c.csv: cannot read");
  EXPECT_HAS(read({{"a.csv", day}, {"people.csv", "user,city\nvip,Rome\n"}}).error,
             "people.csv: this is another table than a.csv");
  EXPECT_HAS(read({{"a.csv", day}, {"b.pdf", "%PDF-1.4"}}).error, "b.pdf: this is a PDF");
  EXPECT_HAS(read({{"a.csv", day}, {"a.csv.gz", testing::run_shell("gzip", day).out}}).notes,
             "may count twice");
  EXPECT_HAS(read({{"a.csv", day}, {"_delta_log/0.json", "{}"}}).error, "Delta Lake");
  EXPECT_HAS(read({{"_SUCCESS", ""}}).error, "holds no file of data");
  EXPECT_HAS(read({{"a.csv", ""}}).error, "every file is empty");
}

TEST_F(Folder, TakesColumnsFromPartitions) {
  const std::string part = parquet_of("SELECT 1 AS amount");
  const Reading reading =
      read({{"day=2024-01-31/land=NA/0.parquet", part},
            {"day=2024-02-01/land=__HIVE_DEFAULT_PARTITION__/0.parquet", part},
            {"day=2024-02-01/land=a%2Fb%/0.parquet", part},
            {"day=2024-02-02/land=x/0.parquet", parquet_of("SELECT 2 AS amount, 'own' AS land")}});
  EXPECT_EQ(reading.fields, "amount INTEGER, day DATE, land TEXT");
  EXPECT_EQ(reading.cells, "1|2024-01-31|NA 1|2024-02-01|~ 1|2024-02-01|a/b% 2|2024-02-02|own");
  EXPECT_EQ(read_paths({path("day=2024-01-31/land=NA/0.parquet")}).cells, "1|2024-01-31|NA");
  EXPECT_EQ(read_paths({path("day=2024-01-31")}).cells, "1|2024-01-31|NA");
}

TEST_F(Folder, HasMoreFilesThanMayBeOpenAndListsThem) {
  for (int day = 1; day <= 60; ++day) add({{std::to_string(day) + ".csv", "amount\n1\n2\n"}});
  const std::string check = "ulimit -n 30; " + testing::program_path() + " check - " + path();
  const testing::Outcome outcome = testing::run_shell(check, "RULE r: amount < 2");
  EXPECT_HAS(outcome.out, "60 of 120 rows accepted");
  EXPECT_HAS(outcome.err, "read 60 files (--list-files gives the rows of each)");
  EXPECT_HAS(read_paths({path()}, "", {.list_files = true}).notes, "59.csv (rows 117 to 118)");
}

TEST_F(Folder, IsGivenAsSeveralArgumentsAndIsNeverOverwritten) {
  const std::string march = sheet_rows({{"amount"}, {"3"}});
  add({{"a.csv", "amount\n1\n"}, {"b.xlsx", TestBook{{{"Plan", march}, {"March", march}}}.bytes()}});
  const auto run = [](const std::vector<std::string>& arguments) {
    return testing::run_satbo(arguments, "RULE r: amount < 2");
  };
  EXPECT_HAS(run({"check", "-", path("a.csv"), path("b.xlsx"), "--sheet", "March"}).out,
             "1 of 2 rows accepted");
  EXPECT_HAS(run({"check", "-", path(), "--sarif", path("a.csv")}).err, "this is an input");
  EXPECT_HAS(run({"harden", "-", path(), "-o", path("a.csv")}).err, "this is the log");
}

TEST_F(Folder, GivesTheSameBlocksAgainWithNoNewWarning) {
  add({{"a.csv", ",amount\n" + repeated(",1\n", 50)}, {"b.csv", ",amount\n,2.25\n,\n"}});
  std::size_t warnings = 0;
  const std::unique_ptr<BlockSource> source =
      open_source({path()}, {}, {.chunk_bytes = 32}, {[&](const std::string&) { ++warnings; }});
  for (int reading = 0; reading < 2; ++reading) {
    std::vector<std::shared_ptr<const Block>> blocks;
    source->read(
        [&] { blocks.clear(); },
        [&](const std::shared_ptr<Block>& block) { return [&, block] { blocks.push_back(block); }; });
    ASSERT_EQ(source->schema().size(), 1U);
    EXPECT_EQ(source->schema()[0].scale, 2);
    const Table table(source->schema(), blocks);
    EXPECT_EQ(format_value(table.value(50, 0), rules::Type::Number), "2.25");
    EXPECT_EQ(table.row_number(50), 51U);
    EXPECT_EQ(warnings, 1U);
  }
}

}  // namespace
}  // namespace satbo::log
