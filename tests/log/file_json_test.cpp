#include <gtest/gtest.h>

#include <algorithm>

#include "reading.hpp"

namespace satbo::log {
namespace {

TEST(File, ReadsJsonLines) {
  const Reading nested =
      read_bytes(R"({"a": {"b": 0.1, "c": {"d": true}}, "tags": [1, {"x": "]"}], "s": "NA"})"
                 "\n"
                 R"({"a": {"b": 12345678901234567.89}, "s": "x", "tags": null})");
  EXPECT_EQ(nested.fields, R"("a.b" DECIMAL(2), "a.c.d" BOOLEAN, tags TEXT, s TEXT)");
  EXPECT_EQ(nested.cells, R"(0.1|true|[1, {"x": "]"}]|NA 12345678901234567.89|~|~|x)");
  const std::string start = repeated("{\"a\": 1}\n", 200);
  for (const bool streamed : {false, true}) {
    EXPECT_HAS(
        read_bytes(start + R"({"late": 7})", "RULE r: late > 0", {.streamed = streamed, .chunk_bytes = 256})
            .cells,
        "7");
  }
  for (const std::string line :
       {R"({"a": 1)", R"({"a": 1} x)", R"({"a": 1}{"a": 2})", "[1]", "5", R"({"a": 1, "a": 2})",
        R"({"a": nul})", R"({"a": 1x})", R"({"a": [1,]})", R"({"a": "x"})"}) {
    EXPECT_HAS(read_bytes(start + line, "RULE r: a > 0").error, "t.csv:201: ");
    EXPECT_EQ(read_bytes(start + line + "\n{\"a\": 2}", "RULE r: a > 0", {.skip_bad_rows = true}).cells,
              repeated("1 ", 200) + "2");
  }
}

/// JSON is easier to write with apostrophes.
Reading read_json(std::string text, const std::string& rule_text = "RULE r: n > 0",
                  const FileOptions& options = {}) {
  std::ranges::replace(text, '\'', '"');
  return read_bytes(text, rule_text, options);
}

TEST(File, FindsTheRowsOfAJsonDocument) {
  const std::string one = R"({'n': 1, 'c': {'s': 'a], \'b\\'}})";
  const std::string two = "{\r\n\t'n': 2.5,\r\n\t'c': {'s': '{'}\r\n}";
  const std::vector<std::string> texts{
      "[" + one + "," + two + "]",
      "\n[\n" + one + "\n]\n[" + two + "]\n",
      "{\n" + one.substr(1) + "\n" + two,
      "{'n': 2, 'data': [" + one + ", " + two + "], 'more': false}",
      "{'links': [{'to': 'x'}], 'reply': {'ids': [1], 'rows': [\n" + one + ",\n" + two + "]}}",
      "{'page': 1, 'data': [" + one + "]}\n{'page': 2, 'data': [" + two + "]}\n"};
  for (const std::string& text : texts) {
    for (const std::size_t chunk_bytes : {8, 4096}) {
      const Reading reading = read_json(text, "RULE r: n > 0", {.chunk_bytes = chunk_bytes});
      EXPECT_EQ(reading.error + reading.cells, R"(1|a], "b\ 2.5|{)") << text;
    }
  }
  EXPECT_HAS(read_json("{'a': {'b': [{'n': 1}]}}").notes, "read the rows under 'a.b'");
  EXPECT_EQ(read_json("{'n': 1, 'parts': [{'n': 5}]}\n{'n': 2}\n").row_numbers.size(), 2U);
  EXPECT_EQ(read_json("{'n': 1, 'parts': [{'m': 5}, {'m': 6}]}").row_numbers.size(), 1U);
}

TEST(File, LosesNoRowOfAJsonDocument) {
  EXPECT_HAS(read_json("[ ]").error, "t.csv: the JSON holds no rows");
  EXPECT_HAS(read_json("{'booked': [{'n': 1}], 'pending': [{'n': 2}]}").error,
             "may be under 'booked' or 'pending'");
  EXPECT_HAS(read_json("[{'n': 1},\n{'n': 2}").error, "t.csv:2: the JSON ends before its brackets close");
  EXPECT_HAS(read_json("{'data': [{'n': 1}, {'n'").error, "cut short");
  EXPECT_HAS(read_json("[{'n': 1}]\n{'n': 2}").error, "t.csv:2: text follows the JSON");
  EXPECT_HAS(read_json("[{'n': 1},\n{'n': 2]]").error, "t.csv:2: this ] of JSON closes nothing");
  const std::string flawed = "[{'n': 1},\n\n {'n': 'x'}, 5, {'n': 4}]";
  EXPECT_HAS(read_json(flawed).error, "t.csv:3: item 2: 'n' holds 'x'");
  const Reading skipped = read_json(flawed, "RULE r: n > 0", {.skip_bad_rows = true});
  EXPECT_EQ(skipped.row_numbers, (std::vector<Count>{1, 4}));
  EXPECT_HAS(skipped.notes, "skipped 2 bad rows (items 2, 3)");
}

TEST(File, KnowsWhetherAKeyHoldsAnObject) {
  for (const std::string first : {"{'refund': null}\n", "{'n': 1}\n"}) {
    const Reading reading =
        read_json(repeated(first, 50) + "{'refund': {'by': 'x'}}\n{'refund': {}}\n", "RULE r: refund IS NULL",
                  {.named_fields_only = true, .chunk_bytes = 64});
    EXPECT_EQ(reading.error + reading.cells, repeated("~ ", 50) + "{...} {...}");
  }
  for (const std::string rule : {"RULE r: n > 0", "RULE r: n <> '1'"})
    EXPECT_HAS(read_json("{'n': 1}\n{'n': {'value': 9}}\n", rule).error, "t.csv:2: 'n' is an object here");
}

TEST(File, TellsOfValuesThatTheRulesCannotSee) {
  EXPECT_HAS(read_json("{'card': {'n': 1}}\n{'card': 'c_17'}\n{'card': null}\n", "RULE r: card.n > 0").notes,
             "1 plain value where the rules look inside an object (line 2)");
  EXPECT_HAS(read_json("{'n': 1}\n{'N': -1}\n").notes, "1 key spelt nearly as the rules' are (line 2)");
}

}  // namespace
}  // namespace satbo::log
