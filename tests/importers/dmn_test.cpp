#include <filesystem>
#include <pugixml.hpp>

#include "base/files.hpp"
#include "importers/support.hpp"
#include "satbo/error.hpp"

namespace satbo::testing {
namespace {

using ::testing::HasSubstr;

Json feel(const std::string& text) {
  const Translated model(dmn_model({"n:number", "gap:number", "Card Type:string", "open:boolean"},
                                   {{"out", dmn_literal(text)}}));
  return model.value("out", {{"n", 5}, {"Card Type", "gold"}});
}

TEST(Dmn, FeelGivesItsValuesAndNulls) {
  const std::vector<std::pair<std::string, Json>> cases{{"n + 2 * 3 - -1", 12},
                                                        {"n / 0", {}},
                                                        {"gap + 1", {}},
                                                        {"-n ** 2", 25},
                                                        {"2 ** 3 ** 2", 64},
                                                        {"n ** -1", 0.2},
                                                        {"gap ** 0", {}},
                                                        {"gap > 1", {}},
                                                        {"gap = 1", false},
                                                        {"gap != 1", true},
                                                        {"gap = null", true},
                                                        {"gap = gap", true},
                                                        {"open and false", false},
                                                        {"open or true", true},
                                                        {"open and true", {}},
                                                        {"not(open)", {}},
                                                        {"if open then 1 else 2", 2},
                                                        {"if n > 9 then 1 else if n > 4 then 2 else 3", 2},
                                                        {"n between 1 and 5 and true", true},
                                                        {"n in [1..5)", false},
                                                        {"n in ]4..6[", true},
                                                        {"n in (1, >4)", true},
                                                        {"n in [1, 2]", false},
                                                        {R"(Card Type + "\u00e9\"")", "gold\u00e9\""},
                                                        {R"(starts with(Card Type, "g_"))", false},
                                                        {"string length(Card Type) /* four */", 4},
                                                        {"min(n, 3)", 3},
                                                        {"max([n, gap])", {}},
                                                        {"mean(n, 2)", 3.5},
                                                        {"decimal(n / 2, 0)", 2},
                                                        {"decimal(n * 0.7, 0)", 4},
                                                        {"decimal(-n / 40, 2)", -0.12},
                                                        {"modulo(-n, 3)", 1},
                                                        {"floor(-.5) + ceiling(n / 2)", 2}};
  for (const auto& [text, expected] : cases) EXPECT_PRED2(alike, feel(text), expected) << text;
}

TEST(Dmn, UnaryTestsMatchAsFeelSays) {
  // Each with what it makes of 1, 5 and null.
  const std::vector<Cells> cases{{"-", "yyy"},       {"", "yyy"},        {"-1", "nnn"},
                                 {"5", "nyn"},       {"<5", "ynn"},      {"1, >4", "yyn"},
                                 {"(1..5]", "nyn"},  {"[1..5[", "ynn"},  {"not(5)", "yny"},
                                 {"not(>4)", "ynn"}, {"null", "nny"},    {"not(null, 1)", "nyn"},
                                 {"[1, 2]", "ynn"},  {"(2 + 3)", "nyn"}, {"? > 1 and ? < 9", "nyn"}};
  for (const Cells& test : cases) {
    const Translated model(
        dmn_model({"n:number"}, {{"out", dmn_table("", {"n"}, {""}, {{test[0], "true"}})}}), "out");
    std::string found;
    for (const Json& value : {Json(1), Json(5), Json()}) found += model.accepts({{"n", value}}) ? 'y' : 'n';
    EXPECT_EQ(found, test[1]) << test[0];
  }
}

TEST(Dmn, EachHitPolicyGivesItsValue) {
  const std::vector<Cells> rows{{">1", "20"}, {">2", "30"}, {">3", "10"}};
  // Each with its results for 1, 2 and 4.
  const std::vector<std::pair<std::string, std::string>> cases{
      {"hitPolicy='UNIQUE'", "[null, 20, null]"},
      {"hitPolicy='ANY'", "[null, 20, null]"},
      {"hitPolicy='FIRST'", "[null, 20, 20]"},
      {"hitPolicy='PRIORITY'", "[null, 20, 30]"},
      {"hitPolicy='COLLECT' aggregation='SUM'", "[null, 20, 60]"},
      {"hitPolicy='COLLECT' aggregation='MIN'", "[null, 20, 10]"},
      {"hitPolicy='COLLECT' aggregation='MAX'", "[null, 20, 30]"},
      {"hitPolicy='COLLECT' aggregation='COUNT'", "[0, 1, 3]"}};
  for (const auto& [policy, expected] : cases) {
    const Translated model(dmn_model(
        {"n:number"},
        {{"out", dmn_table(policy, {"n"}, {":<outputValues><text>30,10,20</text></outputValues>"}, rows)}}));
    Json found;
    for (const int n : {1, 2, 4}) found.push_back(model.value("out", {{"n", n}}));
    EXPECT_EQ(found, Json::parse(expected)) << policy;
  }
  const Translated agreeing(dmn_model(
      {"n:number"}, {{"out", dmn_table("hitPolicy='ANY'", {"n"}, {""}, {{">1", "7"}, {">2", "7"}})}}));
  EXPECT_EQ(agreeing.value("out", {{"n", 3}}), 7);
}

TEST(Dmn, DecisionsChainThroughOutputsAndDefaults) {
  const std::string risk =
      dmn_table("", {"amount", R"(tier:<inputValues><text>"new","old"</text></inputValues>)"},
                {R"(Level:<defaultOutputEntry><text>"low"</text></defaultOutputEntry>)", "Fee Rate"},
                {{">100", R"("new")", R"("high")", "0.02"}});
  const Translated model(dmn_model({"amount:number", "tier:string"},
                                   {{"Risk", risk}, {"Fee", dmn_literal("amount * Risk.Fee Rate")}}),
                         "Risk.Level = 'low'");
  EXPECT_EQ(model.value("Fee", {{"amount", 200}, {"tier", "new"}}), 4);
  EXPECT_FALSE(model.accepts({{"amount", 200}, {"tier", "new"}}));
  EXPECT_TRUE(model.accepts({{"amount", 200}, {"tier", "old"}}));
  EXPECT_FALSE(model.accepts({{"amount", 200}, {"tier", "unlisted"}}));
}

TEST(Dmn, ReadsTypesContextsAndKnowledge) {
  const std::string more =
      "<itemDefinition name='tLoan'><itemComponent name='sum due'><typeRef>number</typeRef>"
      "<allowedValues><text>[0..1000]</text></allowedValues></itemComponent></itemDefinition>"
      "<businessKnowledgeModel id='k' name='With Tax'><encapsulatedLogic><formalParameter name='net'/>" +
      dmn_literal("net * 1.2") + "</encapsulatedLogic></businessKnowledgeModel>";
  const std::string logic =
      "<knowledgeRequirement><requiredKnowledge href='#k'/></knowledgeRequirement><context>"
      "<contextEntry><variable name='once'/>" +
      dmn_literal("With Tax(loan.sum due)") + "</contextEntry><contextEntry><invocation>" +
      dmn_literal("With Tax") + "<binding><parameter name='net'/>" + dmn_literal("once") +
      "</binding></invocation></contextEntry></context>";
  const Translated model(dmn_model({"loan:tLoan"}, {{"out", logic}}, more));
  EXPECT_EQ(model.value("out", {{"loan.sum due", 100}}), 144);
  EXPECT_EQ(model.value("out", {{"loan.sum due", 1001}}), Json());
}

TEST(Dmn, ReadsAModelThatDeclaresNoInputs) {
  const Translated model(dmn_model({}, {{"Size Band", dmn_table("hitPolicy='FIRST'", {"order.total"},
                                                                {"band"}, {{">9", "2"}, {"", "1"}})},
                                        {"Verdict", dmn_table("", {"band"}, {"ok"}, {{"1", "true"}})}}),
                         "ok");
  EXPECT_TRUE(model.accepts({{"order.total", 3}}));
  EXPECT_FALSE(model.accepts({{"order.total", 30}}));
}

TEST(Dmn, RefusesByNameOnlyWhatTheOutcomeNeeds) {
  const std::string model =
      dmn_model({"n:number"}, {{"Notes", dmn_table("hitPolicy='RULE ORDER'", {"n"}, {""}, {{"1", "1"}})},
                               {"Growth", dmn_literal("2 ** n")},
                               {"Twice", dmn_literal("Growth * 2")},
                               {"Small", dmn_literal("n < 5")}});
  EXPECT_THAT(refusal_of(model, "Notes = 1"),
              HasSubstr("model:2: table 'Notes': the hit policy RULE ORDER gives a list"));
  EXPECT_THAT(refusal_of(model, "Twice > 1"), HasSubstr("model:4: decision 'Growth': an exponent"));
  EXPECT_THAT(refusal_of(model, "Smal"), HasSubstr("has no output 'Smal'"));
  EXPECT_THAT(Translated(model, "Small").warnings, HasSubstr("'Growth'"));
  EXPECT_THAT(refusal_of("<definitions>\n<decision></definitions>"), HasSubstr("model:2:"));
  EXPECT_THAT(
      refusal_of(dmn_model(
          {}, {{"a", "<literalExpression expressionLanguage='juel'><text>1</text></literalExpression>"}})),
      HasSubstr("juel"));
  EXPECT_THAT(refusal_of(dmn_model({}, {{"a", dmn_literal(std::string(9999, '('))}})),
              HasSubstr("too deeply"));
  EXPECT_THAT(
      refusal_of(dmn_model(
          {}, {{"a", "<informationRequirement><requiredDecision href='#a'/></informationRequirement>"}})),
      HasSubstr("requires itself"));
}

Json conformance_value(pugi::xml_node holder) {
  Json parts = Json::object();
  for (const pugi::xml_node part : holder.children("component"))
    parts[part.attribute("name").value()] = conformance_value(part);
  const pugi::xml_node value = holder.child("value");
  if (!value) return parts;
  if (value.attribute("xsi:nil").as_bool()) return {};
  return std::string(value.attribute("xsi:type").value()) == "xsd:string" ? Json(value.text().get())
                                                                          : Json::parse(value.text().get());
}

TEST(Dmn, ConformanceModelsGiveTheirResultsOrAreRefused) {
  const std::string folder = shared_path("data/engines/dmn");
  if (folder.empty()) GTEST_SKIP() << "no outside data";
  int loaded = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".dmn") continue;
    const std::string text = read_file(entry.path(), SIZE_MAX);
    if (const std::string why = refusal_of(text); why != "not refused") {
      EXPECT_THAT(why, ::testing::ContainsRegex("(table|decision) '"));
      continue;
    }
    const Translated model(text);
    pugi::xml_document cases;
    ASSERT_TRUE(cases.load_file(
        (entry.path().parent_path() / (entry.path().stem().string() + "-test-01.xml")).c_str()));
    ASSERT_TRUE(cases.document_element().child("testCase"));
    for (const pugi::xml_node test : cases.document_element().children("testCase")) {
      Json request;
      Json results;
      for (const pugi::xml_node input : test.children("inputNode"))
        request[input.attribute("name").value()] = conformance_value(input);
      for (const pugi::xml_node result : test.children("resultNode"))
        results[result.attribute("name").value()] = conformance_value(result.child("expected"));
      results = flattened(results);
      for (const auto& [name, expected] : results.items())
        EXPECT_PRED2(alike, model.value(name, request), expected) << entry.path() << name;
    }
    ++loaded;
  }
  EXPECT_GE(loaded, 9);
}

}  // namespace
}  // namespace satbo::testing
