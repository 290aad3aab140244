// released/ holds a folder for each release, with files that it wrote or accepted. They are never edited.
#include <gtest/gtest.h>

#include <map>
#include <nlohmann/json.hpp>
#include <regex>
#include <set>
#include <sstream>

#include "base/files.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

using nlohmann::json;

/// Each key by its path and, unless it is null, with its type. The items of an array share one path.
void list_keys(const json& value, const std::string& path, std::set<std::string>& keys) {
  keys.insert(path);
  if (!value.is_null()) keys.insert(path + ": " + value.type_name());
  if (!value.is_structured()) return;
  for (const auto& item : value.items())
    list_keys(item.value(), value.is_array() ? path + "[]" : path + "." + item.key(), keys);
}

class Released : public ::testing::TestWithParam<std::string> {
 protected:
  static std::string path(const std::string& name) {
    return source_path("tests/cli/released/" + GetParam() + "/" + name);
  }
  static std::string text(const std::string& name) { return read_file(path(name), SIZE_MAX); }

  static json run(std::vector<std::string> arguments) {
    arguments.emplace_back("--json");
    const Outcome outcome = run_satbo(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return json::parse(outcome.out);
  }

  static void expect_keys_of(const std::string& name, const json& output) {
    std::set<std::string> promised;
    std::set<std::string> printed;
    list_keys(json::parse(text(name)), "", promised);
    list_keys(output, "", printed);
    for (const std::string& key : promised) EXPECT_TRUE(printed.contains(key)) << name << " lost " << key;
    EXPECT_EQ(output.at("schema"), json::parse(text(name)).at("schema"));
  }

  static void expect_values_of(const std::string& name, const json& output) {
    const json promised = json::parse(text(name)).flatten();
    const json printed = output.flatten();
    for (const auto& item : promised.items())
      EXPECT_EQ(printed.value(item.key(), json("absent")), item.value()) << name << " at " << item.key();
  }

  const std::string rules = path("payments.rules");
  const std::string log = path("payments.csv");
  const Scratch scratch;
};

TEST_P(Released, FlagsAreStillTaken) {
  std::istringstream flags(text("flags.txt"));
  std::map<std::string, std::string> helps;
  for (std::string command, flag; flags >> command >> flag;) {
    if (!helps.contains(command)) helps[command] = run_satbo({command, "--help"}).out;
    EXPECT_TRUE(std::regex_search(helps[command], std::regex("\n  (-\\S+,)?" + flag + "[ ,\n]")))
        << command << " " << flag;
  }
  EXPECT_GT(helps.size(), 1U);
}

TEST_P(Released, RuleFilesKeepTheirVerdicts) {
  expect_values_of("check.json", run({"check", rules, log}));
  EXPECT_EQ(run({"check", path("hardened.rules"), log}).at("accepted"),
            json::parse(text("check.json")).at("accepted"));
  const json plain = run({"check", path("plain-names.rules"), path("plain-names.csv")});
  EXPECT_EQ(plain.at("rows"), 3);
  EXPECT_EQ(plain.at("accepted"), 1);
  EXPECT_EQ(run_satbo({"check", rules, log, "--fail-on-reject"}).status, 1);
}

TEST_P(Released, AuditKeepsItsKeys) {
  expect_keys_of("audit.json", run({"audit", rules, log}));
}

/// A better search may find more, but what the baseline accepted is still known.
TEST_P(Released, BaselineStillMatchesItsGaps) {
  const json audit = run({"audit", rules, log, "--baseline", path("baseline.json")});
  EXPECT_EQ(audit.at("stale_entries"), json::array());
  std::set<std::string> known;
  for (const json& gap : audit.at("gaps")) {
    if (gap.at("baseline_reason").is_string()) known.insert(gap.at("field").get<std::string>());
  }
  const json baseline = json::parse(text("baseline.json"));
  for (const json& entry : baseline.at("accepted"))
    EXPECT_TRUE(known.contains(entry.at("field").get<std::string>())) << entry;
}

TEST_P(Released, HardenKeepsItsKeys) {
  expect_keys_of("harden.json", run({"harden", rules, log, "-o", scratch.path("hardened.rules")}));
}

TEST_P(Released, LintAndDiffKeepTheirKeysAndVerdicts) {
  expect_keys_of("lint.json", run({"lint", rules}));
  const json diff = run({"diff", rules, path("hardened.rules"), log});
  expect_keys_of("diff.json", diff);
  EXPECT_EQ(diff.at("verdict"), json::parse(text("diff.json")).at("verdict"));
}

TEST_P(Released, JournalResumesWithoutAskingAgain) {
  const std::string journal = scratch.write("journal", text("optimize.journal"));
  expect_values_of("optimize.json", run({"optimize", path("rules.cnf"), "--traffic", path("traffic.txt"),
                                         "--rounds", "4", "--batch", "10", "--journal", journal}));
  EXPECT_EQ(scratch.read("journal"), text("optimize.journal"));
}

INSTANTIATE_TEST_SUITE_P(Commit, Released, ::testing::Values("329ce15"),
                         [](const auto& release) { return release.param; });

}  // namespace
}  // namespace satbo::testing
