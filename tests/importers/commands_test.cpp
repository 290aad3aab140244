#include <fmt/core.h>

#include <random>

#include "base/text.hpp"
#include "importers/support.hpp"

namespace satbo::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Json json_from(Cells arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_satbo(arguments);
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  return Json::parse(outcome.out);
}

Cells lint_findings(const std::string& path) {
  Cells found;
  const Json lint = json_from({"lint", path});
  for (const Json& finding : lint["findings"])
    found.push_back(fmt::format("{} {}", finding["kind"].get<std::string>(), finding["row"].dump()));
  return found;
}

Json limits_graph(const std::string& card_limit) {
  return graph_of({table_node("limits", {"payment.method", "payment.amount"}, {"verdict"},
                              {{"'card'", "> " + card_limit, "'refuse'"},
                               {"'card', 'wallet'", "", "'pay'"},
                               {"'bank'", "> 0", "'pay'"},
                               {"", "", "'refuse'"}})},
                  {"in>limits"});
}

/// Generated: wallets have no limit, yet are used for small sums only.
Json payments() {
  std::mt19937 random(3);
  Json rows;
  for (std::size_t i = 0; i < 900; ++i) {
    const std::size_t most = std::array<std::size_t, 3>{500, 50, 5000}.at(i % 3);
    Json& row = rows.emplace_back();
    row["payment"] = {{"method", std::array{"card", "wallet", "bank"}.at(i % 3)},
                      {"amount", 1 + random() % most}};
    row["channel"] = i % 3 == 1 ? "app" : random() % 2 == 0 ? "web" : "branch";
  }
  return rows;
}

TEST(Engines, LintFindsDeadRowsOverlapsAndUnmatchedInputs) {
  const Scratch scratch;
  const auto table = [&](const std::string& policy, const std::vector<Cells>& rows) {
    return scratch.write(
        "a.dmn",
        dmn_model({"n:number"}, {{"Fee", dmn_table("hitPolicy='" + policy + "'", {"n"}, {""}, rows)}}));
  };
  EXPECT_THAT(lint_findings(table("UNIQUE", {{"<10", "1"}, {">=10", "2"}})), ElementsAre());
  EXPECT_THAT(lint_findings(table("UNIQUE", {{"<=10", "1"}, {">=10", "2"}})), ElementsAre("overlap 2"));
  EXPECT_THAT(lint_findings(table("ANY", {{"<=10", "1"}, {">=10", "1"}})), ElementsAre());
  EXPECT_THAT(lint_findings(table("ANY", {{"<=10", "1"}, {">=10", "2"}})), ElementsAre("overlap 2"));
  const std::string first = table("FIRST", {{"<10", "1"}, {"<5", "2"}, {"[30..20]", "3"}, {">10", "4"}});
  EXPECT_THAT(lint_findings(first), ElementsAre("dead-row 2", "dead-row 3", "no-row null"));
  const std::string text = run_satbo({"lint", first}).out;
  EXPECT_THAT(
      text,
      HasSubstr("a.dmn:4: dead-row: Row 2 of table 'Fee' never counts: all that it matches goes to row 1."));
  EXPECT_THAT(text, HasSubstr("as when n = 10"));
  EXPECT_THAT(run_satbo({"lint", first, "--accept", "Fee = 2"}).out,
              HasSubstr("--accept is true of no transaction"));
  EXPECT_THAT(
      lint_findings(scratch.write("b.json", graph_of({table_node("t", {"a"}, {"u"}, {{"all($, # > 1)", "1"}}),
                                                      expression_node("x", {{"v", "1"}})},
                                                     {"in>t", "in>x"})
                                                .dump())),
      ElementsAre("unknown null"));
}

TEST(Engines, LintFindsTheNightThatNeverComes) {
  const std::string path = shared_path("data/engines/gorules/realtime-fraud-detection.json");
  if (path.empty()) GTEST_SKIP() << "no outside data";
  EXPECT_THAT(run_satbo({"lint", path}).out,
              HasSubstr("Row 2 of table 'detectSuspiciousActivity' can never match"));
}

TEST(Engines, DiffComparesTwoVersions) {
  const Scratch scratch;
  const std::string before = scratch.write("a.json", limits_graph("500").dump(2));
  const std::string after = scratch.write("b.json", limits_graph("900").dump(2));
  EXPECT_EQ(json_from({"diff", before, after, "--accept", "verdict = 'pay'"})["verdict"], "looser");
  EXPECT_THAT(run_satbo({"diff", "-", before, "--accept", "verdict = 'pay'"}, limits_graph("500").dump()).out,
              HasSubstr("quivalent"));
  EXPECT_THAT(run_satbo({"diff", before, after}).err, HasSubstr("--accept"));
  EXPECT_EQ(json_from({"diff", scratch.write("a.radar", "Block if :risk_score: > 70"),
                       scratch.write("b.radar", "Block if :risk_score: > 60")})["verdict"],
            "stricter");
}

TEST(Engines, TheLogSettlesWhatAGraphLeavesOpen) {
  const Scratch scratch;
  const auto check = [&](const Json& node, const std::string& accept, const std::string& log) {
    return run_satbo({"check", scratch.write("a.json", graph_of({node}, {"in>x"}).dump()),
                      scratch.write("a.jsonl", log), "--accept", accept, "--fail-on-reject"});
  };
  const Json sum = expression_node("x", {{"u", "a + b"}});
  EXPECT_EQ(check(sum, "u = 3", R"({"a": 1, "b": 2})").status, 0);
  EXPECT_EQ(check(sum, "u = 'xy'", R"({"a": "x", "b": "y"})").status, 0);
  const Json length = expression_node("x", {{"u", "len(a)"}});
  EXPECT_EQ(check(length, "u = 2", R"({"a": "xy"})").status, 0);
  EXPECT_THAT(check(length, "u = 2", R"({"a": [1, 2]})").err, HasSubstr("may be a list"));
  const Json sparse = table_node("x", {"a"}, {"u"}, {{"1", "5"}}, {{"passThrough", true}});
  EXPECT_EQ(check(sparse, "u IS NULL", R"({"a": 2})").status, 0);
  EXPECT_EQ(check(sparse, "u = 9", R"({"a": 2, "u": 9})").status, 0);
  EXPECT_EQ(check(sparse, "u = 5", R"({"a": 1, "u": 9})").status, 0);
}

TEST(Engines, FlagsAndOutputsThatMakeNoSenseAreRefused) {
  const Scratch scratch;
  const std::string graph = scratch.write("a.json", limits_graph("500").dump());
  const std::string log = scratch.write("log.json", payments().dump());
  EXPECT_THAT(run_satbo({"lint", scratch.write("a.rules", "RULE a: x > 1"), "--accept", "x > 2"}).err,
              HasSubstr("--accept is for"));
  EXPECT_THAT(run_satbo({"audit", graph, log}).err, HasSubstr("--accept"));
  EXPECT_THAT(run_satbo({"harden", graph, log, "--accept", "verdict = 'pay'", "-o", graph}).err,
              HasSubstr("can't take the place"));
  EXPECT_EQ(
      run_satbo({"convert", graph, "--accept", "verdict = 'pay'", "-o", scratch.path("b.rules")}).status, 0);
  EXPECT_EQ(json_from({"check", scratch.path("b.rules"), log})["accepted"], 900);
  EXPECT_EQ(run_satbo({"lint", scratch.write("rules.json", "RULE a: x > 1")}).status, 0);
}

TEST(Engines, TheEngineAcceptsEachExampleUntilItsRowsAreAdded) {
  const Scratch scratch;
  const Json graph = limits_graph("500");
  const Json rows = payments();
  const Json audit = json_from({"audit", scratch.write("a.json", graph.dump(2)),
                                scratch.write("log.json", rows.dump()), "--accept", "verdict = 'pay'"});
  ASSERT_GE(audit["findings"].size(), 2);
  Json jobs;
  for (const Json& finding : audit["findings"]) {
    Json tampered = rows[finding["example"]["row"].get<std::size_t>() - 1];
    for (const auto& [name, value] : finding["example"]["changes"].items())
      tampered[pointer_to(name)] =
          name == "payment.amount" && !value.is_null() ? Json::parse(value.get<std::string>()) : value;
    EXPECT_EQ(finding["through"].at(0)["row"], tampered["payment"]["method"] == "bank" ? 3 : 2) << finding;
    EXPECT_EQ(finding["patches_not_native"], Json::array()) << finding;
    Json patched = graph;
    Json& table = patched["nodes"][1]["content"]["rules"];
    for (const Json& patch : finding["native_patches"]) {
      Json row{{"_id", "new"}};
      for (const Json& cell : patch["cells"]) row[cell["column"].get<std::string>()] = cell["text"];
      table.insert(table.begin(), row);
    }
    jobs.push_back({{"graph", graph}, {"requests", Json::array({tampered})}});
    jobs.push_back({{"graph", patched}, {"requests", Json::array({tampered})}});
    jobs.push_back({{"graph", patched}, {"requests", rows}});
  }
  const Json answers = run_zen(jobs);
  const Json refused{{"result", {{"verdict", "refuse"}}}};
  for (std::size_t i = 0; i < audit["findings"].size(); ++i) {
    const Json& finding = audit["findings"][i];
    EXPECT_EQ(answers[3 * i][0]["result"]["verdict"], "pay") << finding;
    EXPECT_EQ(answers[3 * i + 1][0], refused) << finding;
    EXPECT_EQ(finding["exceptions"],
              std::count(answers[3 * i + 2].begin(), answers[3 * i + 2].end(), refused))
        << finding;
  }
}

TEST(Engines, DmnRowsRefuseWhatThePatchesDo) {
  const Scratch scratch;
  const auto model = [](const Cells& inputs, const std::vector<Cells>& rows) {
    return dmn_model({"payment:", "channel:string"},
                     {{"ok", dmn_table("hitPolicy='FIRST'", inputs, {"ok"}, rows)}});
  };
  const Cells inputs{"payment.method", "payment.amount", "channel"};
  const std::vector<Cells> rows{{R"("card")", ">500", "-", "false"}, {"-", "-", "not(null)", "true"}};
  const std::string before = scratch.write("a.dmn", model(inputs, rows));
  const Json audit =
      json_from({"audit", before, scratch.write("log.json", payments().dump()), "--accept", "ok"});
  ASSERT_GE(audit["findings"].size(), 2);
  const std::string translated = run_satbo({"convert", before, "--accept", "ok", "-o", "-"}).out;
  for (const Json& finding : audit["findings"]) {
    Cells columns = inputs;
    std::vector<Cells> patched = rows;
    for (const Json& patch : finding["native_patches"]) {
      Cells row(columns.size() + 1, "-");
      for (std::size_t i = 0; i < inputs.size(); ++i) row[i] = patch["cells"][i]["text"];
      row.back() = patch["cells"].back()["text"];
      const bool adds_column = patch["cells"].size() > inputs.size() + 1;
      patched.insert(patched.begin(), row);
      if (!adds_column) continue;
      columns.push_back(patch["cells"][inputs.size()]["field"]);
      for (Cells& other : patched) other.insert(other.end() - 1, &other == patched.data() ? "true" : "-");
    }
    const std::string wanted =
        scratch.write("b.rules", translated + join(finding["patches"].get<Cells>(), "\n"));
    EXPECT_EQ(json_from({"diff", wanted, scratch.write("b.dmn", model(columns, patched)), "--accept",
                         "ok"})["verdict"],
              "equivalent")
        << finding;
  }
}

TEST(Engines, RadarRulesStopEachExample) {
  const Scratch scratch;
  std::string log = "amount_in_usd,card_funding\n";
  const Json rows = payments();
  for (const Json& row : rows)
    log += fmt::format("{},{}\n", row["payment"]["amount"].dump(),
                       row["channel"] == "app" ? "prepaid" : "credit");
  const std::string rules = "Block if :amount_in_usd: > 5000\nAllow if :amount_in_usd: = 7\n";
  const Cells audit_command{"audit", scratch.write("a.radar", rules), scratch.write("log.csv", log)};
  EXPECT_THAT(run_satbo(audit_command).out,
              HasSubstr("Block if :card_funding: = 'prepaid' and :amount_in_usd: > 5"));
  Cells with_page = audit_command;
  with_page.insert(with_page.end(), {"--html", scratch.path("a.html")});
  const Json audit = json_from(with_page);
  EXPECT_THAT(scratch.read("a.html"), HasSubstr("Block if :amount_in_usd: &lt;= 0"));
  ASSERT_FALSE(audit["findings"].empty());
  for (const Json& finding : audit["findings"]) {
    const Json& row = rows[finding["example"]["row"].get<std::size_t>() - 1];
    Json tampered{{"amount_in_usd", row["payment"]["amount"]},
                  {"card_funding", row["channel"] == "app" ? "prepaid" : "credit"}};
    for (const auto& [name, value] : finding["example"]["changes"].items())
      tampered[name] =
          name == "amount_in_usd" && !value.is_null() ? Json::parse(value.get<std::string>()) : value;
    std::string patched = rules;
    for (const Json& patch : finding["native_patches"]) patched += patch["text"].get<std::string>() + "\n";
    EXPECT_TRUE(Translated(rules).accepts(tampered)) << finding;
    EXPECT_EQ(Translated(patched).accepts(tampered), tampered["amount_in_usd"] == 7) << finding;
  }
}

}  // namespace
}  // namespace satbo::testing
