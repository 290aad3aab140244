#include "review/baseline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <sstream>

#include "base/json.hpp"
#include "base/text.hpp"
#include "rules/expression_parser.hpp"
#include "satbo/error.hpp"

namespace satbo::review {

namespace {

constexpr int kBaselineVersion = 1;
constexpr std::array<std::pair<const char*, std::string Entry::*>, 4> kEntryKeys{
    {{"field", &Entry::field},
     {"precondition", &Entry::precondition},
     {"action", &Entry::action},
     {"reason", &Entry::reason}}};

/// Also notes where each entry starts, which the parsed tree doesn't keep.
Json parse_json(const rules::Source& source, std::vector<rules::Offset>& starts) {
  constexpr int kEntryDepth = 2;
  std::istringstream stream(source.text);
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    using Event = Json::parse_event_t;
    const auto here = [&] {
      return static_cast<rules::Offset>(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in)) - 1;
    };
    if (depth > kEntryDepth + 1) source.fail(here(), "an entry holds only text");
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event == Event::key && !keys.back().insert(parsed.get<std::string>()).second)
      source.fail(here(), fmt::format("{} stands twice", parsed.dump()));
    if (depth == kEntryDepth && event != Event::key && event != Event::object_end &&
        event != Event::array_end)
      starts.push_back(here());
    return true;
  };
  try {
    return Json::parse(stream, watch);
  } catch (const Json::parse_error& error) {
    const std::string_view what = error.what();
    source.fail(std::max<std::size_t>(error.byte, 1) - 1,
                fmt::format("a baseline is JSON, and this has a {}", what.substr(what.find(": ") + 2)));
  } catch (const Json::out_of_range&) {
    source.fail(0, "a number in this file is too large");
  }
}

/// Its names, those of lists too, are looked up once the rules are at hand.
void check_syntax(const rules::Source& condition) {
  rules::Tokens tokens(condition, tokenize(condition));
  read_expression(tokens);
  if (tokens.peek().kind != rules::TokenKind::End) tokens.expected("an operator or the end");
}

Entry read_entry(const Json& json, const rules::Source& source, rules::Offset start) {
  if (!json.is_object()) source.fail(start, "expected an entry in braces");
  Entry entry{.line = source.line_of(start)};
  for (const auto& item : json.items()) {
    const auto* known =
        std::ranges::find_if(kEntryKeys, [&](const auto& key) { return item.key() == key.first; });
    if (known == kEntryKeys.end()) {
      source.fail(start,
                  fmt::format(R"(unknown key "{}"; an entry has field, precondition, action and reason)",
                              printable(item.key())));
    }
    if (!item.value().is_string())
      source.fail(start, fmt::format(R"("{}" takes text in quotes)", item.key()));
    entry.*known->second = item.value().get<std::string>();
  }
  for (const auto& [key, member] : kEntryKeys) {
    if (member == &Entry::reason) continue;
    if ((entry.*member).empty()) source.fail(start, fmt::format(R"(this entry has no "{}")", key));
    if (member != &Entry::field)
      check_syntax({fmt::format("{}:{}: in its {}", source.name, entry.line, key), entry.*member});
  }
  return entry;
}

}  // namespace

Baseline parse_baseline(const rules::Source& source) {
  std::vector<rules::Offset> starts;
  const Json json = parse_json(source, starts);
  if (!json.is_object() || json.size() != 2 || !json.contains("baseline") || !json.contains("accepted") ||
      !json["accepted"].is_array()) {
    source.fail(0, R"(expected a baseline: {"baseline": 1, "accepted": [...]})");
  }
  if (!json["baseline"].is_number() || json["baseline"] != kBaselineVersion) {
    source.fail(0, fmt::format("this satbo reads baselines of version {} only", kBaselineVersion));
  }
  Baseline baseline{source.name};
  for (const Json& entry : json["accepted"])
    baseline.entries.push_back(read_entry(entry, source, starts.at(baseline.entries.size())));
  return baseline;
}

void require_reasons(const Baseline& baseline) {
  for (const Entry& entry : baseline.entries) {
    if (!trim(entry.reason).empty()) continue;
    throw InputError(fmt::format(
        R"({}:{}: this entry for '{}' has no "reason"; say why the gap is accepted, or delete it)",
        baseline.name, entry.line, entry.field));
  }
}

std::string print_baseline(const std::vector<Entry>& entries) {
  Json json;
  json["baseline"] = kBaselineVersion;
  json["accepted"] = Json::array();
  for (const Entry& entry : entries) {
    Json& written = json["accepted"].emplace_back();
    for (const auto& [key, member] : kEntryKeys) written[key] = entry.*member;
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace satbo::review
