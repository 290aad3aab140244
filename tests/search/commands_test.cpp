// optimize, sample and bench, through the real program.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "support/program.hpp"

namespace satbo::testing {
namespace {

bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

class SearchCommand : public ::testing::Test {
 protected:
  Outcome optimize(const std::string& oracle, std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(),
                 {"optimize", formula, "--oracle", oracle, "--rounds", "6", "--batch", "5", "--json"});
    return run_satbo(flags);
  }

  /// The example oracle. It notes what it answers, and while the file `armed` exists, its fourth request
  /// makes it send `signal` to satbo instead.
  std::string interrupting_oracle(const std::string& signal) const {
    scratch.write("armed", "");
    return "cd " + shell_quoted(scratch.path("")) +
           "; round=0; while read -r line; do round=$((round + 1)); " +
           "if [ $round = 4 ] && [ -e armed ]; then rm armed; kill -" + signal + " $PPID; exit; fi; " +
           "echo \"$line\" >> answered; echo \"$line\" | " + example_oracle + "; done";
  }

  std::multiset<std::string> answered() const {
    std::multiset<std::string> solutions;
    std::istringstream text(scratch.read("answered"));
    for (std::string part; std::getline(text, part, '[');) {
      if (mentions(part, "]")) solutions.insert(part.substr(0, part.find(']')));
    }
    return solutions;
  }

  Scratch scratch;
  std::string formula = source_path("examples/search/rules.cnf");
  std::string example_oracle = shell_quoted(source_path("examples/search/oracle"));
  std::vector<std::string> journal{"--journal", scratch.path("journal")};
};

TEST_F(SearchCommand, SaysWhenSolutionsRunOut) {
  const std::string one = "p cnf 2 2\n1 0\n-2 0\n";
  const std::string none = "p cnf 2 2\n1 0\n-1 0\n";
  const std::vector<std::string> optimize{"optimize", "-", "--traffic", scratch.write("traffic", "3 1 0 2 0"),
                                          "--json"};
  EXPECT_EQ(run_satbo(optimize, one).out,
            R"({"schema": 1, "value": 20, "evaluations": 1, "rounds": 1, "method": "adaptive", )"
            R"("status": "exhausted", "upper_bound": 20, "solution": [1, -2]})"
            "\n");
  const Outcome impossible = run_satbo(optimize, none);
  EXPECT_EQ(impossible.status, 0);
  EXPECT_TRUE(mentions(impossible.out, R"("value": null)") && mentions(impossible.out, "unsatisfiable"));
  const Outcome sampled = run_satbo({"sample", "-"}, one);
  EXPECT_EQ(sampled.out, "1 -2 0\n");
  EXPECT_EQ(sampled.err, "satbo: the formula has only 1 solution\n");
  EXPECT_EQ(run_satbo({"sample", "-", "--json"}, none).out,
            R"({"schema": 1, "status": "unsatisfiable", "solutions": []})"
            "\n");
}

TEST_F(SearchCommand, RefusesBadUsage) {
  for (const std::vector<std::string>& arguments : std::vector<std::vector<std::string>>{
           {"optimize", formula},
           {"optimize", formula, "--traffic", "binomial:1", "--oracle", "true"},
           {"optimize", formula, "--traffic", scratch.path("absent")},
           {"optimize", formula, "--traffic", "binomial:1", "--batch", "0"},
           {"optimize", formula, "--traffic", "binomial:1", "--journal", scratch.path("")},
           {"sample", formula, "--prefer", "61=1"},
           {"sample", formula, "--prefer", "1=nan"},
           {"bench", "paper"},
       }) {
    const Outcome outcome = run_satbo(arguments);
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_EQ(outcome.out, "");
  }
}

TEST_F(SearchCommand, ReportsEachFailureOfAnOracle) {
  const auto answering = [](const std::string& reply) {
    return "while read -r line; do printf '" + reply + "\\n'; done";
  };
  for (const auto& [oracle, message] : std::vector<std::pair<std::string, std::string>>{
           {"exit 7", "request 1: the oracle exited with status 7 without answering"},
           {scratch.path("absent"), "exited with status 127"},
           {"read -r line; kill -9 $$", "was killed by signal 9"},
           {"head -n 1 | " + example_oracle, "request 2: the oracle exited with status 0"},
           {"exec >&-; sleep 60", "closed its output"},
           {answering(R"({"values": [1, 2]})"), "answered with 2 values for 5 solutions"},
           {answering(R"({"values": [1, 2, "3", 4, 5]})"), "a JSON string as value 3"},
           {answering(R"({"values": [1, 2, 3, 4, null]})"), "a JSON null as value 5"},
           {answering(R"({"values": [1, 2, 3, 4, NaN]})"), "finite numbers"},
           {answering(R"({"values": [1, 2, 3, 4, 1e999]})"), "finite numbers"},
           {answering("Connected."), "answered 'Connected.'"},
           {answering(R"({"values": [1, 2, 3, 4, 5]}\n{"values": [1, 2, 3, 4, 5]})"), "nothing asked for"},
           {"cat /dev/zero", "over the limit of 16 MiB"},
       }) {
    const Outcome outcome = optimize(oracle);
    EXPECT_EQ(outcome.status, 3) << oracle;
    EXPECT_EQ(outcome.out, "");
    EXPECT_TRUE(mentions(outcome.err, message)) << oracle << "\n" << outcome.err;
  }
}

TEST_F(SearchCommand, EndsAnOracleThatHangs) {
  // The request outgrows a pipe, so the timeout must cover writing too. The lock lasts as long as the oracle.
  const std::string lock = shell_quoted(scratch.path("lock"));
  const Outcome outcome = run_satbo({"optimize", formula, "--batch", "2000", "--oracle-timeout", "0.3",
                                     "--oracle", "trap '' TERM; flock " + lock + " sleep 600"});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_TRUE(mentions(outcome.err, "gave no answer within 0.3 s")) << outcome.err;
  EXPECT_EQ(run_shell("flock -w 30 " + lock + " true").status, 0);
}

TEST_F(SearchCommand, ResumesAfterBeingKilledAndAsksNothingTwice) {
  const Outcome undisturbed = optimize(example_oracle);
  ASSERT_TRUE(mentions(undisturbed.out, R"("evaluations": 30, "rounds": 6)")) << undisturbed.err;
  for (const char* signal : {"KILL", "TERM"}) {
    std::filesystem::remove(journal[1]);
    scratch.write("answered", "");
    const std::string oracle = interrupting_oracle(signal);
    EXPECT_EQ(optimize(oracle, journal).out, "");
    EXPECT_EQ(answered().size(), 15);
    const Outcome resumed = optimize(oracle, journal);
    EXPECT_TRUE(mentions(resumed.err, "resuming with 15 answers")) << resumed.err;
    EXPECT_EQ(resumed.out, undisturbed.out);
    EXPECT_EQ(optimize(oracle, journal).out, undisturbed.out);
    const std::multiset<std::string> all = answered();
    EXPECT_EQ(all.size(), 30);
    EXPECT_EQ(std::set(all.begin(), all.end()).size(), 30);
  }
}

TEST_F(SearchCommand, AsksAgainOnlyForATornLine) {
  const std::string oracle = interrupting_oracle("KILL");
  optimize(oracle, journal);
  std::filesystem::resize_file(journal[1], std::filesystem::file_size(journal[1]) - 3);
  EXPECT_EQ(optimize(oracle, journal).out, optimize(example_oracle).out);
  EXPECT_EQ(answered().size(), 31);
}

TEST_F(SearchCommand, RefusesTheJournalOfAnotherProblem) {
  ASSERT_EQ(optimize(example_oracle, journal).status, 0);
  const Outcome other_oracle = optimize(example_oracle + " | cat", journal);
  formula = scratch.write("other.cnf", "p cnf 60 1\n1 0\n");
  for (const Outcome& outcome : {other_oracle, optimize(example_oracle, journal)}) {
    EXPECT_EQ(outcome.status, 2);
    EXPECT_TRUE(mentions(outcome.err, "belongs to another problem")) << outcome.err;
  }
}

TEST_F(SearchCommand, BenchRunsOnGeneratedObjectives) {
  const Outcome outcome = run_satbo({"bench", "objectives", "--quick"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(mentions(outcome.out, "| dense pairs | ")) << outcome.out;
  EXPECT_FALSE(mentions(outcome.out, "nan"));
}

TEST_F(SearchCommand, BenchRunsOnThePapersInstances) {
  if (shared_path("data/paper-benchmark").empty()) GTEST_SKIP() << "the paper's benchmark is absent";
  const Outcome outcome = run_satbo({"bench", "paper", "adaptive", "search-cost", "--quick", "--data",
                                     shared_path(""), "--plots", scratch.path("")});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(mentions(outcome.out, "| v62-c124 | 99.84 | 99.48 | 89.1 | 99.84 |")) << outcome.out;
  EXPECT_TRUE(mentions(scratch.read("convergence-binomial.svg"), "<polyline"));
}

}  // namespace
}  // namespace satbo::testing
