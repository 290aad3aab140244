// The reference is GoRules' own engine.
#include <fmt/core.h>

#include <filesystem>
#include <random>

#include "base/files.hpp"
#include "importers/support.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;

const Json& passing() {
  static const Json settings{{"passThrough", true}};
  return settings;
}

/// Returns how many values were compared. With `is_whole`, outputs may be left out for one reason only.
int compare_with_engine(const Json& jobs, const Json& sample, bool is_whole) {
  const Json answers = run_zen(jobs);
  int compared = 0;
  for (std::size_t i = 0; i < jobs.size() && !::testing::Test::HasFailure(); ++i) {
    const Json& requests = jobs[i]["requests"];
    const std::string text = jobs[i]["graph"].dump();
    SCOPED_TRACE(is_whole ? text : jobs[i]["name"].dump());
    // With a constant outcome, a graph loads even if all its outputs are left out.
    const Translated model(text, "TRUE", is_whole ? sample : requests[0]);
    const bool leaves_out = model.warnings.find("left out") != std::string::npos;
    EXPECT_TRUE(!is_whole || !leaves_out ||
                model.warnings.find("a nested field to null") != std::string::npos)
        << model.warnings;
    std::set<std::string> outputs;
    for (const Json& answer : answers[i]) {
      const Json result = flattened(answer.is_null() ? answer : answer["result"]);
      for (const auto& [name, value] : result.items()) {
        const bool is_copied = flattened(is_whole ? sample : requests[0]).contains(name);
        if (model.has(name)) outputs.insert(name);
        EXPECT_TRUE(model.has(name) || is_copied || leaves_out) << name;
      }
    }
    for (std::size_t k = 0; k < requests.size() && !::testing::Test::HasFailure(); ++k) {
      const bool runs = !answers[i][k].is_null();
      // What is left out may fail unseen.
      if (runs || !leaves_out) {
        EXPECT_EQ(model.accepts(requests[k]), runs) << requests[k] << model.set.source.text;
      }
      if (!runs) continue;
      const Json result = flattened(answers[i][k]["result"]);
      for (const std::string& name : outputs) {
        const bool is_input = !model.has(name + " (2)") && find_field(model.set.schema, name);
        if (is_input) continue;
        EXPECT_PRED2(alike, model.value(name, requests[k]), result.value(name, Json()))
            << name << requests[k] << model.set.source.text;
        ++compared;
      }
    }
  }
  return compared;
}

/// Seeded graphs over the numbers a, b and p.n, the text s and the boolean t.
class RandomGraphs {
 public:
  Json request() {
    Json made = Json::object();
    for (const char* name : {"a", "b", "p.n"}) {
      if (below(8) > 0) made[pointer_to(name)] = static_cast<int>(below(6)) - 1;
    }
    if (below(8) > 0) made["s"] = pick({"x", "y", "xy"});
    if (below(8) > 0) made["t"] = below(2) == 0;
    return made;
  }

  Json graph() {
    const Json out{{"id", "out"}, {"type", "outputNode"}, {"name", "out"}};
    const Json fork = switch_node("s", {condition(1), condition(1), below(2) == 0 ? "" : condition(0)},
                                  pick({"first", "first", "collect"}));
    switch (below(7)) {
      case 0: return graph_of({node("x")}, {"in>x"});
      case 1: return graph_of({node("x"), node("y"), out}, {"in>x", "x>y", "y>out"});
      case 2: return graph_of({node("x"), node("y"), node("z")}, {"in>x", "in>y", "y>z", "x>z"});
      case 3: return graph_of({node("x"), node("y")}, {"in>y", "in>x"});
      case 4: return graph_of({fork, node("x"), node("y")}, {"in>s", "s>x:0", "s>y:1", "s>y:2"});
      case 5:
        return graph_of({fork, node("x"), node("y"), out},
                        {"in>s", "s>x:0", "s>y:1", "s>out:2", "x>out", "y>out"});
      default:
        return graph_of({node("w"), fork, node("x"), node("y"), node("z")},
                        {"in>w", "w>s", "s>x:0", "s>y:1", "s>z:2", "x>z", "y>z"});
    }
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::string pick(const Cells& choices) { return choices[below(choices.size())]; }

  /// Fills each N with a number and each C with a condition.
  std::string filled(const std::string& pattern, int depth) {
    std::string text;
    for (const char c : pattern)
      text += c == 'N' ? number(depth - 1) : c == 'C' ? condition(depth - 1) : std::string(1, c);
    return text;
  }

  std::string number(int depth) {
    if (depth <= 0) return pick({"a", "b", "p.n", "a", "b", "u", "q.v", "1", "2", "0.5"});
    return filled(pick({"N", "N + N * N", "(N - N)", "(N) / 4", "(a / (b - b))", "(N) % 2", "(C ? N : N)",
                        "(u ?? N)", "-a ^ 2", "round(N)", "floor(N)", "max([N, N])", "sum([N, 1])"}),
                  depth);
  }

  std::string condition(int depth) {
    if (depth <= 0)
      return pick({"t", "a > 1", "b <= 2", "s == 'x'", "a != b", "u == null", "p.n in [1..3)", "!t"});
    return filled(pick({"C", "C and C", "C or C", "(C or C) and C", "C or C and C", "not (C)", "N >= N",
                        "N == N", "s not in ['y', null]", "startsWith(s, 'x')", "(C) == t", "N in [1, 2]"}),
                  depth);
  }

  std::string cell() {
    return pick({"",
                 "",
                 "1",
                 "> 1",
                 "<= b",
                 "!= 2",
                 "1, 2",
                 "null, > 2",
                 "> 2, null",
                 "[1..3]",
                 "(0..2]",
                 "[0, 1]",
                 "not in [null, 1]",
                 ">= 1 and < 3",
                 "< 1 or > 2 and > 0",
                 "$ + 1 > b",
                 "b",
                 "s == 'x'",
                 "> b + 1",
                 "null",
                 "1, 2 and b > 1"});
  }

  Json node(const std::string& name) {
    const Json settings{{"passThrough", below(4) > 0}};
    const Cells keys{pick({"u", "q.v"}), pick({"w", "a", "p.n", "q.k"})};
    if (below(3) == 0)
      return expression_node(
          name,
          {{keys[0], number(2)}, {keys[1], pick({"$." + keys[0], number(1), "null"})}, {"f", condition(2)}},
          settings);
    std::vector<Cells> rows;
    rows.reserve(4);
    for (int i = 0; i < 3; ++i)
      rows.push_back({cell(), pick({"", "", "'x'", "'x', 'y'", "!= 'y'", "contains($, 'y')"}),
                      pick({"", "", condition(1)}), pick({"3", number(1), "null"}),
                      pick({"", "4", number(0)})});
    if (below(2) == 0) rows.push_back({"", "", "", "7", "8"});
    return table_node(name, {pick({"a", "a", "u", "a + b"}), "s", ""}, keys, rows, settings);
  }

  /// --gtest_random_seed gives others.
  std::mt19937 random_{static_cast<unsigned>(GTEST_FLAG_GET(random_seed))};
};

TEST(GoRules, RandomGraphsAgreeWithTheEngine) {
  RandomGraphs random;
  Json jobs;
  for (int i = 0; i < 120; ++i) {
    Json& job = jobs.emplace_back(Json{{"graph", random.graph()}});
    for (int k = 0; k < 20; ++k) job["requests"].push_back(random.request());
  }
  EXPECT_GT(compare_with_engine(jobs, {{"a", 1}, {"b", 1}, {"p.n", 1}, {"s", ""}, {"t", true}}, true), 1000);
}

TEST(GoRules, PathsTextsTimesAndSchemasAgreeWithTheEngine) {
  Json checked = graph_of({expression_node("x", {{"u", "1"}})}, {"in>x"});
  checked["nodes"][0]["content"]["schema"] =
      R"({"type": "object", "required": ["s"], "properties": {"a": {"type": "integer", "maximum": 2}, "s": {"enum": ["x"]}}})";
  const std::vector<Json> graphs{
      checked,
      graph_of({expression_node("x", {{"u", "n * 2"}},
                                {{"inputField", "p"}, {"outputPath", "q.r"}, {"passThrough", true}})},
               {"in>x"}),
      graph_of({expression_node("x", {{"c", "p"}, {"o", "{k: a, 'j': {i: s}}"}}),
                expression_node("y", {{"u", "c.n"}, {"v", "o.j.i"}})},
               {"in>x", "x>y"}),
      graph_of({expression_node(
                   "x", {{"u", "`<${s}|${a == 1}>`"}, {"v", "upper(s) + trim(' ' + s)"}, {"w", "len(s)"}})},
               {"in>x"}),
      graph_of({expression_node(
                   "x", {{"u", "time(h) - time('1:00')"}, {"v", "(date(d) - date('2024-01-01')) / 86400"}})},
               {"in>x"}),
      graph_of({table_node("x", {"a", "s"}, {"u"}, {{"1"}, {"", "", "2"}})}, {"in>x"}),
      graph_of({table_node("x", {"a"}, {"why"}, {{"> 0", "1"}, {"> 1", "2"}},
                           {{"hitPolicy", "collect"}, {"outputPath", "l"}}),
                expression_node("y", {{"u", "len(l ?? [])"}})},
               {"in>x", "x>y"})};
  const Json requests =
      Json::parse(R"([{"a": 1, "s": "x", "p": {"n": 4}, "h": "23:45", "d": "2024-03-01"}, {},
      {"a": 3, "s": "x", "h": "7:05:09", "d": "2024-03-01T12:00:00Z"}, {"a": 1.5, "s": "x", "h": "late", "d": "2024-03-01"},
      {"a": 2, "s": "y", "h": "2024-03-01T10:30:00Z", "d": "2023-12-31 06:00:00"}])");
  Json jobs;
  for (const Json& graph : graphs) jobs.push_back({{"graph", graph}, {"requests", requests}});
  EXPECT_GT(compare_with_engine(jobs, requests[0], true), 30);
}

TEST(GoRules, RefusesByNameOnlyWhatTheOutcomeNeeds) {
  const Json script{
      {"id", "js"}, {"type", "functionNode"}, {"name", "Enrich"}, {"content", "export const handler"}};
  const Json verdict = expression_node("x", {{"ok", "a < 5"}, {"note", "map(items, #.id)"}}, passing());
  EXPECT_THAT(refusal_of(graph_of({script, verdict}, {"in>js", "js>x"}).dump(), "ok"),
              HasSubstr("node 'Enrich': a functionNode can't"));
  EXPECT_THAT(refusal_of(graph_of({verdict, script}, {"in>x", "x>js"}).dump(), "ok"), HasSubstr("'Enrich'"));
  const std::string alone = graph_of({verdict}, {"in>x"}).dump();
  EXPECT_THAT(refusal_of(alone, "note = 1"), HasSubstr("node 'x', 'note': the function map()"));
  EXPECT_TRUE(Translated(alone, "ok").accepts({{"a", 1}}));
  const Json constant = expression_node("y", {{"ok", "true"}});
  EXPECT_THAT(
      refusal_of(graph_of({switch_node("s", {"some(items, # > 1)"}), constant}, {"in>s", "s>y:0"}).dump(),
                 "ok"),
      HasSubstr("node 's'"));
  EXPECT_THAT(
      refusal_of(
          graph_of({table_node("t", {"a"}, {"ok"}, {{"1", "true"}}, {{"hitPolicy", "collect"}})}, {"in>t"})
              .dump(),
          "ok"),
      HasSubstr("table 't'"));
  EXPECT_THAT(
      refusal_of(
          graph_of({table_node("t", {"a"}, {"ok"}, {{"1", "true"}, {"'x'", "true"}})}, {"in>t"}).dump(),
          "ok"),
      HasSubstr("table 't', row 2"));
  EXPECT_THAT(refusal_of(graph_of({verdict, constant}, {"in>x", "x>y", "y>x"}).dump()), HasSubstr("cycle"));
  EXPECT_THAT(
      refusal_of(graph_of({table_node("t", {"a"}, {"ok"}, {{"[0..2[", "true"}})}, {"in>t"}).dump(), "ok"),
      HasSubstr("row 1"));
  EXPECT_THAT(refusal_of("{\n\"nodes\": [}"), HasSubstr("model:2:"));
  EXPECT_THAT(refusal_of(R"({"nodes": [{"id": 1}]})"), HasSubstr("'id' must be text"));
}

/// The request with some values dropped, and some changed to constants that the graph has.
Json varied(const Json& request, const std::vector<Json>& constants, std::mt19937& random) {
  Json made = Json::object();
  const Json cells = flattened(request);
  for (const auto& [name, value] : cells.items()) {
    if (random() % 25 == 0) continue;
    Json& cell = made[pointer_to(name)] = value;
    if (value.is_boolean()) cell = random() % 2 == 0;
    const bool is_time = value.is_string() && value.get<std::string>().find_first_of("0123456789") == 0;
    for (int tries = 0; tries < 2 && !is_time && !constants.empty(); ++tries) {
      const Json& other = constants[random() % constants.size()];
      if (other.is_number() && value.is_number())
        cell = other.get<double>() + static_cast<double>(random() % 3) - 1;
      if (other.is_string() && value.is_string()) cell = other;
    }
  }
  return made;
}

TEST(GoRules, PublishedGraphsGiveTheirResultsAndAgreeWithTheEngine) {
  const std::string folder = shared_path("data/engines/gorules");
  if (folder.empty()) GTEST_SKIP() << "no outside data";
  std::mt19937 random(16);
  Json jobs;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string text = read_file(entry.path(), SIZE_MAX);
    const Json graph = Json::parse(text);
    for (const Json& test : graph["tests"]) {
      const Translated model(text, "", test["input"]);
      const Json results = flattened(test["output"]);
      for (const auto& [name, expected] : results.items()) {
        if (model.has(name)) {
          EXPECT_PRED2(alike, model.value(name, test["input"]), expected) << entry.path() << name;
        }
      }
    }
    std::vector<Json> constants;
    const Translated whole(text);
    for (const rules::Expr& field : whole.set.definitions.fields) {
      if (field->name.find(" row ") == std::string::npos) continue;
      for_each_node(field, [&](const rules::Expr& node) {
        if (const auto* number = std::get_if<rules::Number>(&node->value))
          constants.emplace_back(number->to_double());
        if (const auto* word = std::get_if<std::string>(&node->value)) constants.emplace_back(*word);
      });
    }
    Json& job = jobs.emplace_back(Json{{"name", entry.path().stem()},
                                       {"graph", graph},
                                       {"requests", Json::array({graph["tests"][0]["input"]})}});
    for (int i = 0; i < 40; ++i)
      job["requests"].push_back(varied(graph["tests"][0]["input"], constants, random));
  }
  EXPECT_GE(jobs.size(), 11);
  EXPECT_GT(compare_with_engine(jobs, {}, false), 1500);
}

}  // namespace
}  // namespace satbo::testing
