#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <set>

#include "base/random.hpp"
#include "base/text.hpp"
#include "support/program.hpp"

namespace satbo::testing {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

#define EXPECT_HAS(text, part) EXPECT_NE((text).find(part), std::string::npos) << (text)

/// Each finding as "kind rule < causes ? fields".
Words lint_of(const std::string& rules, Words flags = {}) {
  flags.insert(flags.begin(), {"lint", "-", "--json"});
  const Outcome run = run_satbo(flags, rules);
  EXPECT_EQ(run.status, 0) << run.err;
  const Json json = Json::parse(run.out);
  Words findings;
  for (const Json& finding : json["findings"]) {
    std::string line = finding["kind"].get<std::string>() + " " +
                       (finding["rule"].is_null() ? "-" : finding["rule"].get<std::string>());
    if (!finding["because"].empty()) line += " < " + join(finding["because"].get<Words>(), " ");
    if (!finding["unless_missing"].empty()) line += " ? " + join(finding["unless_missing"].get<Words>(), " ");
    findings.push_back(line);
  }
  return findings;
}

TEST(Lint, ImplicationIsByMeaning) {
  EXPECT_EQ(lint_of("RULE a: n > 5 RULE b: m = 1 RULE c: n > 10"), Words{"redundant a < c"});
  EXPECT_EQ(lint_of("FIELD n INTEGER RULE a: n > 10 RULE b: n >= 11 RULE c: NOT n <= 10"),
            (Words{"redundant b < a", "redundant c < a"}));
  EXPECT_EQ(lint_of("RULE a: n > 10 RULE b: n >= 11"), Words{"redundant a < b"});
}

TEST(Lint, AMissingValueBreaksAChain) {
  const std::string chain = "RULE ab: IF a THEN b RULE bc: IF b THEN c RULE ac: IF a THEN c";
  EXPECT_EQ(lint_of(chain), Words{});
  EXPECT_EQ(lint_of("FIELD b BOOLEAN NOT NULL " + chain), Words{"redundant ac < ab bc"});
}

TEST(Lint, SaysExactlyWhatIsBanned) {
  const std::string clash = "RULE a: IF t = 'x' THEN n > 10 RULE other: m > 0 RULE b: IF t = 'x' THEN n < 5";
  EXPECT_EQ(lint_of(clash), Words{"banned a < a b ? n"});
  EXPECT_EQ(lint_of("FIELD n INTEGER NOT NULL " + clash), Words{"banned a < a b"});
  EXPECT_EQ(lint_of(clash + " RULE c: IF t = 'y' THEN n IS NULL"), Words{"banned a < a b ? n"});
  EXPECT_HAS(run_satbo({"lint", "-"}, clash).out,
             "a and b reject every transaction with t = 'x', unless n is missing.");
}

TEST(Lint, ARuleMayAskForAMissingValueInAnyForm) {
  for (const std::string demand :
       {"(card IS NULL) <> (bank IS NULL)", "(card IS NOT NULL) = (bank IS NULL)",
        "NOT ((card IS NULL) = (bank IS NULL))", "(card IS NULL) IS TRUE OR (bank IS NULL) IS TRUE",
        "CASE WHEN card IS NULL THEN 0 ELSE 1 END + CASE WHEN bank IS NULL THEN 0 ELSE 1 END = 1",
        "CASE WHEN card IS NOT NULL THEN bank IS NULL ELSE bank IS NOT NULL END",
        "(card IS NULL) IN (bank IS NOT NULL)"}) {
    EXPECT_EQ(lint_of("RULE a: " + demand), Words{}) << demand;
    EXPECT_EQ(lint_of("RULE a: IF t = 'x' THEN " + demand), Words{}) << demand;
    EXPECT_EQ(lint_of("FIELD card TEXT NOT NULL FIELD bank TEXT NOT NULL RULE a: " + demand),
              Words{"contradictory a < a"});
  }
  EXPECT_EQ(lint_of("RULE a: (t = 'take') = (team IS NOT NULL) RULE b: IF t = 'tip' THEN n > 0"), Words{});
}

TEST(Lint, SeesThroughDerivedFieldsAndLists) {
  EXPECT_EQ(lint_of("FIELD score AS CASE WHEN abroad THEN 40 ELSE 0 END RULE r: score < 50"),
            Words{"never-fails r"});
  EXPECT_EQ(lint_of("LIST few ('a') LIST more ('a', 'b') RULE r: c NOT IN more RULE s: c NOT IN few"),
            Words{"redundant s < r"});
  EXPECT_EQ(lint_of("FIELD one AS (card IS NULL) <> (bank IS NULL) RULE r: one"), Words{});
  EXPECT_EQ(lint_of("RULE r: c ~ '^[A-Z]{3}$' RULE s: LENGTH(c) = 3"), Words{"redundant s < r"});
}

TEST(Lint, WatchesRejectNothing) {
  EXPECT_EQ(lint_of("WATCH w: n > 10 RULE r: n > 5"), Words{});
  EXPECT_EQ(lint_of("WATCH w: n > 5 RULE r: n > 10"), Words{"redundant w < r"});
  EXPECT_EQ(lint_of("WATCH w: n > 5 RULE r: n > 10 ALLOW a: vip"), Words{});
  EXPECT_EQ(lint_of("WATCH v: n > 5 WATCH w: n > 10"), Words{"redundant v < w"});
  EXPECT_EQ(lint_of("WATCH w: IF n > 5 AND n < 2 THEN m > 0"), Words{"never-triggers w"});
  EXPECT_EQ(lint_of("RULE r: n > 10 WATCH w: n < 5 WATCH v: m > 0"), Words{"always-fires w < r ? n"});
}

TEST(Lint, AnAllowMustOverrideSomething) {
  EXPECT_EQ(lint_of("RULE r: n < 100 ALLOW a: n < 10"), Words{"redundant a"});
  EXPECT_EQ(lint_of("RULE r: n < 100 ALLOW a: m < 10 ALLOW b: m < 5"), Words{"redundant b < a"});
  EXPECT_EQ(lint_of("RULE r: n < 100 ALLOW a: m < 1 AND m > 2"), Words{"never-triggers a"});
  EXPECT_EQ(lint_of("RULE r: n > 0 RULE s: m > 0 ALLOW a: n < 10"), Words{"redundant r < a"});
  EXPECT_HAS(run_satbo({"lint", "-"}, "RULE r: n > 0 ALLOW a: n < 10").out,
             "r can be deleted: all that it rejects is let through by a.");
}

TEST(Lint, WhatIsMeantIsNoFinding) {
  EXPECT_EQ(lint_of("RULE a: IF t = 'cash' THEN card IS NULL RULE b: LENGTH(card) = 16"), Words{});
  EXPECT_EQ(lint_of("RULE a: IF card IS NULL THEN n < 5 RULE b: IF t = 'x' THEN FALSE"), Words{});
  EXPECT_EQ(lint_of(""), Words{});
  EXPECT_EQ(run_satbo({"lint", source_path("examples/payments.rules"), "--fail-on-finding"}).status, 0);
}

TEST(Lint, AContradictionHidesNoOtherFault) {
  EXPECT_EQ(
      lint_of("FIELD n INTEGER NOT NULL RULE a: n > 1 RULE b: n < 1 RULE c: m > 1 RULE d: m < 1 "
              "RULE e: IF n > 1 AND n < 2 THEN k = 1 RULE f: k > 0 OR k < 1"),
      (Words{"contradictory b < a b", "contradictory d < c d ? m", "never-triggers e", "never-fails f"}));
  EXPECT_EQ(lint_of("RULE a: 1 = 2"), Words{"contradictory a < a"});
}

TEST(Lint, UnknownIsNotClean) {
  EXPECT_EQ(lint_of("RULE a: n > 1", {"--time-limit", "0"}), (Words{"unknown -", "unknown a"}));
  EXPECT_EQ(run_satbo({"lint", "-", "--time-limit", "0", "--fail-on-finding"}, "RULE a: n > 1").status, 1);
}

class Commands : public ::testing::Test {
 protected:
  Outcome diff(const std::string& before, const std::string& after, Words flags = {}) {
    flags.insert(flags.begin(),
                 {"diff", scratch.write("old.rules", before), scratch.write("new.rules", after)});
    return run_satbo(flags);
  }

  std::string verdict(const std::string& before, const std::string& after) {
    const Outcome run = diff(before, after, {"--json"});
    return run.status == 0 ? Json::parse(run.out)["verdict"].get<std::string>() : run.err;
  }

  /// Generated: the gold tier stays under `gold_most`, which no rule enforces.
  std::string day(std::uint64_t seed, int gold_most) {
    Random random(seed);
    std::string text = "tier,amount,memo\n";
    for (int row = 0; row < 2000 + 300 * static_cast<int>(seed); ++row) {
      const std::string tier = random.pick<std::string>({"basic", "gold", "firm"});
      const int most = tier == "basic" ? 100 : tier == "gold" ? gold_most : 5000;
      text += tier + "," + std::to_string(random.between(1, most)) + ",private" + std::to_string(row) + "\n";
    }
    return scratch.write("day.csv", text);
  }

  Outcome audit(const std::string& rules, const std::string& log, Words flags) {
    flags.insert(flags.begin(), {"audit", scratch.write("my rules.rules", rules), log});
    return run_satbo(flags);
  }

  void accept_all() {
    ASSERT_EQ(
        audit(tiers + basic + cap, day(1, 480), {"--write-baseline", baseline, "--reason", "Known"}).status,
        0);
  }

  Scratch scratch;
  std::string baseline = scratch.path("baseline.json");
  Words gated{"--baseline", baseline, "--fail-on-gap"};
  std::string tiers = "RULE tiers: tier IN ('basic', 'gold', 'firm')\n";
  std::string basic = "RULE basic: IF tier = 'basic' THEN amount <= 100\n";
  std::string cap = "RULE cap: amount BETWEEN 1 AND 5000\n";
};

TEST_F(Commands, DiffComparesDeclarations) {
  EXPECT_EQ(verdict("FIELD x DECIMAL(2)", "FIELD x INTEGER"), "stricter");
  EXPECT_EQ(verdict("FIELD x INTEGER", "FIELD X DECIMAL(2) RULE whole: x = ROUND(x)"), "equivalent");
  EXPECT_EQ(verdict("FIELD x TEXT IN ('a', 'b')", "RULE r: x IN ('b', 'a')"), "equivalent");
  EXPECT_EQ(verdict("FIELD x TEXT NOT NULL", ""), "looser");
  EXPECT_EQ(verdict("FIELD d TIMESTAMP", "FIELD d DATE"), "stricter");
  EXPECT_EQ(verdict("RULE r: x IS NOT NULL", "RULE r: x IS NOT NULL AND x <> 'a'"), "stricter");
  EXPECT_EQ(verdict("RULE r: d > '2024-01-01'", "FIELD d TIMESTAMP RULE r: d > DATE '2024-01-01'"),
            "equivalent");
  EXPECT_EQ(verdict("RULE r: x > 0", "RULE r: y > 0"), "incomparable");
  EXPECT_EQ(verdict("FIELD x INTEGER", "FIELD x TEXT"), "unknown");
  EXPECT_EQ(verdict("", ""), "equivalent");
}

TEST_F(Commands, DiffCountsTheRowsOfALog) {
  const std::string log =
      scratch.write("log.csv", "n,t,at\n1,a,2024-01-01\n7,a,2024-01-02 10:00\n20,b,\n3,c,\n8,b,\n");
  const std::string before = "RULE r: n <= 10";
  const std::string after = "FIELD t TEXT IN ('a', 'b') RULE s: n NOT BETWEEN 5 AND 10";
  Json json = Json::parse(diff(before, after, {log, "--json"}).out);
  EXPECT_EQ(json["rows"], 5);
  EXPECT_EQ(json["newly_blocked"]["rows"], 3);
  EXPECT_EQ(json["newly_blocked"]["row_examples"][1]["row"], 4);
  EXPECT_EQ(json["newly_blocked"]["row_examples"][1]["rejected_by"], Words{"FIELD t"});
  EXPECT_EQ(json["newly_let_through"]["rows"], 1);
  EXPECT_EQ(json["newly_let_through"]["row_examples"][0]["fields"]["n"], "20");
  EXPECT_EQ(diff(before, after, {log, "--redact"}).out.find("Row "), std::string::npos);
  json = Json::parse(diff("FIELD at TIMESTAMP", "FIELD at DATE", {log, "--json"}).out);
  EXPECT_EQ(json["newly_blocked"]["rows"], 1);
  // A log of whole numbers doesn't prove that a fraction can't come.
  EXPECT_EQ(diff(before, "RULE r: n <= 10.5", {log, "--fail-on-looser"}).status, 1);
}

TEST_F(Commands, DiffGates) {
  const std::string log = scratch.write("log.csv", "n\n1\n7\n");
  EXPECT_EQ(diff("RULE r: n < 9", "RULE s: 9 > n", {"--fail-on-change"}).status, 0);
  EXPECT_EQ(diff("RULE r: n < 9", "RULE r: n < 8", {"--fail-on-change"}).status, 1);
  EXPECT_EQ(diff("RULE r: n < 9", "RULE r: n < 8", {log, "--fail-on-looser", "--fail-on-block"}).status, 0);
  EXPECT_EQ(diff("RULE r: n < 9", "RULE r: n < 7", {log, "--fail-on-block"}).status, 1);
  EXPECT_EQ(diff("RULE r: n < 8", "RULE r: n < 9", {"--fail-on-looser"}).status, 1);
  EXPECT_EQ(diff("RULE r: n < 9", "RULE s: 9 > n", {"--fail-on-looser", "--time-limit", "0"}).status, 1);
  EXPECT_EQ(diff("", "", {"--fail-on-block"}).status, 2);
}

TEST_F(Commands, AuditGates) {
  const std::string rules = tiers + basic + cap;
  const std::string closed = rules + "RULE gold: IF tier = 'gold' THEN amount <= 480";
  const std::string log = day(1, 480);
  EXPECT_EQ(audit(rules, log, {}).status, 0);
  EXPECT_EQ(audit(rules, log, {"--fail-on-gap"}).status, 1);
  EXPECT_EQ(audit(rules, log, {"--fail-on-coverage", "0.2"}).status, 1);
  EXPECT_EQ(audit(rules, log, {"--fail-on-coverage", "0.9"}).status, 0);
  EXPECT_EQ(audit(closed, log, {"--fail-on-gap"}).status, 0);
  EXPECT_EQ(audit(closed, log, {"--fail-on-gap", "--with-shallow"}).status, 1);
  EXPECT_EQ(audit("RULE none: amount < 0", log, {"--fail-on-gap"}).status, 1);
  const Outcome late = audit(closed, log, {"--fail-on-gap", "--time-limit", "0"});
  EXPECT_EQ(late.status, 1);
  EXPECT_HAS(late.err, "time limit");
}

TEST_F(Commands, ABaselineSurvivesDriftAndRenaming) {
  accept_all();
  const std::string reordered =
      "RULE z: amount >= 1 AND amount <= 5000\nRULE y: IF tier = 'basic' THEN amount <= 100\n" + tiers;
  for (const int gold_most : {480, 350, 700}) {
    const Outcome run = audit(reordered, day(2, gold_most), gated);
    EXPECT_EQ(run.status, 0) << run.out << run.err;
    EXPECT_EQ(run.err, "");
    EXPECT_HAS(run.out, "New: none.");
  }
}

TEST_F(Commands, ANewOrWiderGapFailsDespiteTheBaseline) {
  accept_all();
  EXPECT_EQ(audit(tiers + cap, day(2, 480), gated).status, 1);
  EXPECT_EQ(audit(tiers + basic + cap, day(2, 150), gated).status, 1);
  const std::string raised =
      tiers + basic + "RULE cap: IF tier = 'firm' THEN amount <= 5000 RULE gold: amount BETWEEN 1 AND 6000";
  EXPECT_EQ(audit(raised, day(2, 480), gated).status, 1);
}

TEST_F(Commands, ABaselineNeedsReasonsAndKeepsThem) {
  audit(tiers + basic + cap, day(1, 480), {"--write-baseline", baseline});
  const Outcome blank = audit(tiers + basic + cap, day(1, 480), gated);
  EXPECT_EQ(blank.status, 2);
  EXPECT_HAS(blank.err, "baseline.json:4: this entry for");
  Json json = Json::parse(scratch.read("baseline.json"));
  for (Json& entry : json["accepted"]) entry["reason"] = "Watched by \"risk\"";
  scratch.write("baseline.json", json.dump(1));
  audit(tiers + cap, day(2, 400), {"--write-baseline", baseline, "--reason", "Later"});
  Json rewritten = Json::parse(scratch.read("baseline.json"));
  EXPECT_EQ(rewritten["accepted"].front(), json["accepted"].front());
  EXPECT_EQ(rewritten["accepted"].back()["reason"], "Later");
  EXPECT_EQ(audit(tiers + cap, day(2, 400), gated).status, 0);
}

TEST_F(Commands, StaleEntriesAreReported) {
  accept_all();
  const std::string closed = tiers + basic + cap + "RULE gold: IF tier = 'gold' THEN amount <= 480";
  gated.emplace_back("--json");
  const Outcome run = audit(closed, day(1, 480), gated);
  EXPECT_EQ(run.status, 0);
  EXPECT_HAS(run.err, "baseline.json:4: this entry matches no gap any more");
  EXPECT_EQ(Json::parse(run.out)["stale_entries"][0]["line"], 4);
  const std::string before = scratch.read("baseline.json");
  audit(closed, day(1, 480), {"--write-baseline", baseline, "--tamper", "memo"});
  EXPECT_EQ(scratch.read("baseline.json"), before);
  audit(closed, day(1, 480), {"--write-baseline", baseline});
  EXPECT_TRUE(Json::parse(scratch.read("baseline.json"))["accepted"].empty());
}

TEST_F(Commands, ABadBaselineIsRefusedAndLeftAlone) {
  const std::string head = "{\"baseline\": 1, \"accepted\": [\n";
  const std::string entry = R"({"field": "amount", "precondition": "TRUE", )";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "baseline.json:1:"},
      {"[1]", "expected a baseline"},
      {R"({"baseline": 2, "accepted": []})", "version 1"},
      {head + "\n{,}]}", "baseline.json:3:"},
      {head + "7]}", "expected an entry"},
      {head + std::string(100000, '['), "only text"},
      {head + entry + R"("reason": "r"}]})", "no \"action\""},
      {head + entry + R"("action": "amount >", "reason": "r"}]})", "baseline.json:2: in its action"},
      {head + entry + R"("action": "amount > 1", "raeson": "r"}]})", "unknown key"},
      {head + entry + R"("field": "tier"}]})", "stands twice"}};
  for (const auto& [content, message] : cases) {
    const Outcome run =
        audit(cap, day(1, 480), {"--write-baseline", scratch.write("baseline.json", content)});
    EXPECT_EQ(run.status, 2);
    EXPECT_HAS(run.err, message);
    EXPECT_EQ(scratch.read("baseline.json"), content);
  }
}

TEST_F(Commands, NoOutputOverwritesAnInput) {
  const std::string log = day(1, 480);
  accept_all();
  for (const Words& flags : {Words{"--html", log}, Words{"--sarif", scratch.path("my rules.rules")},
                             Words{"--html", "-"}, Words{"--baseline", baseline, "--html", baseline},
                             Words{"--html", scratch.path("a"), "--sarif", scratch.path("./a")}}) {
    EXPECT_EQ(audit(cap, log, flags).status, 2) << flags[0];
  }
}

TEST_F(Commands, SarifPointsAtTheRulesLine) {
  const auto only_run = [&] {
    const std::string text = scratch.read("out.sarif");
    EXPECT_EQ(text.find("private"), std::string::npos);
    EXPECT_EQ(Json::parse(text)["version"], "2.1.0");
    return Json::parse(text)["runs"][0];
  };
  const auto place = [](Json run) { return run["results"][0]["locations"][0]["physicalLocation"]; };
  accept_all();
  audit(tiers + basic + cap, day(1, 480), {"--sarif", scratch.path("out.sarif"), "--baseline", baseline});
  EXPECT_EQ(only_run()["results"], Json::array());
  EXPECT_EQ(only_run()["properties"]["acceptedInBaseline"][0]["reason"], "Known");
  const auto fingerprints = [&](const std::string& rules, const std::string& log) {
    audit(rules, log, {"--sarif", scratch.path("out.sarif"), "--tamper", "amount", "--with-shallow"});
    const Json results = only_run()["results"];
    std::set<std::string> distinct;
    for (const Json& result : results)
      distinct.insert(result["partialFingerprints"]["primaryLocationLineHash"]);
    EXPECT_EQ(distinct.size(), results.size());
    return distinct;
  };
  EXPECT_GT(fingerprints(tiers + cap, day(1, 480)).size(), 1);
  const std::set<std::string> before = fingerprints(tiers + basic + cap, day(2, 400));
  EXPECT_EQ(fingerprints(tiers + basic + cap, day(1, 480)), before);
  EXPECT_EQ(place(only_run())["region"]["startLine"], 3);
  for (const char* key : {"fullDescription", "help"})
    EXPECT_GT(only_run()["tool"]["driver"]["rules"][0][key]["text"].get<std::string>().size(), 20);

  scratch.write("a b.rules", "-- Limits\nRULE \"[a](b)\": amount < 90\n\nRULE wide: amount < 100\n");
  const std::string satbo = "cd " + shell_quoted(scratch.path("")) + " && " + shell_quoted(program_path());
  run_shell(satbo + " lint 'a b.rules' --sarif out.sarif");
  EXPECT_EQ(place(only_run())["artifactLocation"]["uri"], "a%20b.rules");
  EXPECT_EQ(place(only_run())["region"]["startLine"], 4);
  EXPECT_EQ(only_run()["results"][0]["ruleId"], only_run()["tool"]["driver"]["rules"][0]["id"]);
  run_shell(satbo + " check 'a b.rules' day.csv --sarif out.sarif");
  EXPECT_EQ(place(only_run())["region"]["startLine"], 2);
  EXPECT_HAS(only_run()["results"][0]["message"]["text"].get<std::string>(), "\\[a\\](b) rejects");

  scratch.write("t.sql",
                "-- A table\n\nCREATE TABLE t (\n  n integer,\n  CONSTRAINT a CHECK (n > 10),\n\n\n  "
                "CONSTRAINT b CHECK (n > 5)\n);\n");
  run_shell(satbo + " lint t.sql --sarif out.sarif");
  EXPECT_EQ(place(only_run())["artifactLocation"]["uri"], "t.sql");
  EXPECT_EQ(place(only_run())["region"]["startLine"], 8);
}

}  // namespace
}  // namespace satbo::testing
