// Runs the examples of docs/cookbook.md, whose comments say what becomes of some transactions.
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <sstream>

#include "base/files.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

void expect_fates(const std::string& example) {
  SCOPED_TRACE(example);
  std::string log;
  std::vector<std::string> expected;
  std::istringstream lines(example);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("-- ") || !line.ends_with('}')) continue;
    expected.push_back(line.substr(3, line.find(' ', 3) - 3));
    log += line.substr(line.find('{')) + "\n";
  }
  ASSERT_GE(expected.size(), 2);
  const Scratch scratch;
  std::filesystem::copy(source_path("examples/blocked_bins.txt"), scratch.path("blocked_bins.txt"));
  const std::string rules = scratch.write("example.rules", example);
  const Outcome run =
      run_satbo({"check", rules, scratch.write("log.jsonl", log), "--rows", "--json", "--now", "2026-03-10"});
  ASSERT_EQ(run.status, 0) << run.err;
  const nlohmann::json report = nlohmann::json::parse(run.out);
  std::vector<std::string> found;
  for (const nlohmann::json& row : report["verdicts"]) {
    const bool watched =
        row.contains("watches") && row["watches"].dump().find("Not Pass") != std::string::npos;
    found.emplace_back(row["accepted"] == false ? "rejects" : watched ? "reports" : "accepts");
  }
  EXPECT_EQ(found, expected);
  EXPECT_EQ(run_satbo({"lint", rules, "--fail-on-finding", "--now", "2026-03-10"}).status, 0);
  EXPECT_EQ(run_satbo({"convert", rules, "-o", "-", "--dialect", "postgresql"}).status, 0);
}

TEST(Cookbook, EachExampleDoesWhatItSays) {
  const std::string page = read_file(source_path("docs/cookbook.md"), SIZE_MAX);
  const std::string open = "```sql\n";
  int examples = 0;
  for (std::size_t at = page.find(open); at != page.npos; at = page.find(open, at), ++examples) {
    at += open.size();
    expect_fates(page.substr(at, page.find("```", at) - at));
  }
  EXPECT_GE(examples, 20);
}

}  // namespace
}  // namespace satbo::testing
