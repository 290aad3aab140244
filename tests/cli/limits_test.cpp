#include <gtest/gtest.h>

#include <filesystem>

#include "support/program.hpp"

namespace satbo::testing {
namespace {

std::string repeated(const std::string& text, std::size_t times) {
  std::string whole;
  for (std::size_t i = 0; i < times; ++i) whole += text;
  return whole;
}

std::string numbered(const std::string& before, const std::string& after, std::size_t times) {
  std::string whole;
  for (std::size_t i = 0; i < times; ++i) whole.append(before).append(std::to_string(i)).append(after);
  return whole;
}

#ifdef __SANITIZE_ADDRESS__
/// ASan reserves terabytes of address space, and is many times slower.
constexpr const char* kCaps = "ulimit -t 600";
#else
constexpr const char* kCaps = "ulimit -v 1000000 && ulimit -t 20";
#endif

/// Runs in the scratch folder, with 1 GB of address space and 20 seconds of processor time.
Outcome run_capped(const Scratch& scratch, const std::string& command) {
  return run_shell("cd " + shell_quoted(scratch.path(".")) + " && " + kCaps +
                   " && satbo=" + shell_quoted(program_path()) + " && " + command);
}

TEST(Limits, OversizedInputIsRefusedByName) {
  struct Case {
    std::string file;
    std::string content;
    std::string command;
  };
  const std::vector<Case> cases{
      {"large.rules", repeated("-- padding padding padding\n", 700'000), "lint"},
      {"nested.rules", "RULE r: " + repeated("(", 100'000) + "a" + repeated(")", 100'000), "lint"},
      {"negated.rules", "RULE r: " + repeated("NOT ", 100'000) + "a", "lint"},
      {"long.rules", "RULE r: 0 < a" + repeated(" + a", 100'000), "lint"},
      {"many.rules", numbered("RULE r", ": a > 0\n", 20'001), "lint"},
      {"list.rules", "RULE r: a IN (" + numbered("", ",", 100'001) + "0)", "lint"},
      {"nested.sql",
       "CREATE TABLE t (a int CHECK (" + repeated("(", 100'000) + "a > 0" + repeated(")", 100'000) + "));",
       "lint"},
      {"cell.csv", "a,b\n1," + repeated("0123456789abcdef", 70'000) + "\n", "audit ok.rules"},
      {"wide.csv", numbered("c", ",", 10'001) + "a\n" + repeated("1,", 10'001) + "1\n", "audit ok.rules"},
      {"deep.jsonl", repeated("{\"a\":", 5000) + "1" + repeated("}", 5000) + "\n", "check ok.rules"},
      {"variables.cnf", "p cnf 2000000000 1\n1 0\n", "sample"},
      {"clauses.cnf", "p cnf 1 99999999999999999999\n1 0\n", "sample"}};
  const Scratch scratch;
  scratch.write("ok.rules", "RULE r: a > 0");
  for (const Case& test : cases) {
    scratch.write(test.file, test.content);
    const Outcome outcome = run_capped(scratch, "$satbo " + test.command + " " + test.file);
    EXPECT_EQ(outcome.status, 2) << test.file << ": " << outcome.err.substr(0, 300);
    EXPECT_NE(outcome.err.find(test.file), outcome.err.npos) << outcome.err.substr(0, 300);
    EXPECT_LT(outcome.err.size(), 1000) << test.file;
  }
}

TEST(Limits, EndlessInputIsRefused) {
  const Scratch scratch;
  scratch.write("ok.rules", "RULE r: a > 0");
  for (const char* command :
       {"yes | $satbo lint -", "yes a | tr -d '\\n' | $satbo check ok.rules -", "yes c | $satbo sample -"}) {
    EXPECT_EQ(run_capped(scratch, command).status, 2) << command;
  }
}

TEST(Limits, InputJustWithinThemIsAudited) {
  const Scratch scratch;
  scratch.write("edge.rules", "RULE sum: 0 < a" + repeated(" + a", 1900) +
                                  " RULE nested: " + repeated("NOT (", 90) + "a < 9" + repeated(")", 90) +
                                  " RULE list: b NOT IN (" + numbered("'x", "',", 3000) + "'y')");
  scratch.write("log.csv", "a,b\n" + repeated("1,p\n2,q\n", 50));
  const Outcome outcome = run_capped(scratch, "$satbo audit edge.rules log.csv --threads 1");
  EXPECT_EQ(outcome.status, 0) << outcome.err.substr(0, 300);
}

TEST(Output, AFullDiskOrAClosedPipeIsAFailure) {
  const Scratch scratch;
  const std::string inputs = shell_quoted(source_path("examples/payments.rules")) + " " +
                             shell_quoted(source_path("examples/payments.csv"));
  for (const char* command : {"check ", "audit --json "}) {
    EXPECT_EQ(run_capped(scratch, "$satbo " + (command + inputs) + " > /dev/full").status, 3) << command;
  }
  // A named pipe whose reader has gone before the program starts.
  EXPECT_EQ(run_capped(scratch, "mkfifo pipe && exec 3<>pipe 4>pipe 3<&- && rm pipe && $satbo check " +
                                    inputs + " >&4")
                .status,
            3);
  scratch.write("old", "as it was");
  for (const char* output : {"harden -o old ", "audit --html old ", "audit --synthetic old "}) {
    EXPECT_EQ(run_capped(scratch, "ulimit -f 1 && $satbo " + (output + inputs)).status, 3) << output;
    EXPECT_EQ(scratch.read("old"), "as it was");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path(".")), {}), 1);
  }
}

}  // namespace
}  // namespace satbo::testing
