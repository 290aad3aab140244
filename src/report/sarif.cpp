#include "report/sarif.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <map>

#include "audit/wording.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"
#include "report/glossary.hpp"
#include "report/lint_report.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

namespace {

struct SarifResult {
  std::string_view kind;
  std::string_view meaning;
  std::string_view level;
  std::string message;
  std::size_t line;
  /// Why it is accepted, if it is.
  std::optional<std::string> suppressed;
};

/// Relative where the file is under the current folder, which code scanning takes for the repository.
std::string uri_of(const std::string& name) {
  std::filesystem::path path = std::filesystem::absolute(name).lexically_normal();
  const std::filesystem::path relative = path.lexically_relative(std::filesystem::current_path());
  if (!relative.empty() && *relative.begin() != "..") path = relative;
  std::string uri = path.is_absolute() ? "file://" : "";
  for (const unsigned char byte : path.string()) {
    const bool plain = (byte < 0x80 && std::isalnum(byte) != 0) ||
                       std::string_view("-._~/").find(static_cast<char>(byte)) != std::string_view::npos;
    uri += plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

/// In a SARIF message, brackets make links and braces make placeholders.
Json sarif_message(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (letter == '[' || letter == ']' || letter == '\\') escaped += '\\';
    if (letter == '{' || letter == '}') escaped += letter;
    escaped += letter;
  }
  Json json;
  json["text"] = escaped;
  return json;
}

std::string sarif_log(std::string_view command, const rules::Source& source,
                      const std::vector<SarifResult>& results, const std::string& caveat) {
  Json run;
  run["tool"]["driver"]["name"] = "satbo";
  run["tool"]["driver"]["version"] = SATBO_VERSION;
  run["tool"]["driver"]["rules"] = Json::array();
  run["automationDetails"]["id"] = fmt::format("satbo/{}/", command);
  run["invocations"][0]["executionSuccessful"] = true;
  if (!caveat.empty())
    run["invocations"][0]["toolExecutionNotifications"][0]["message"] = sarif_message(caveat);
  run["results"] = Json::array();
  std::map<std::string_view, std::size_t> places;
  const std::string uri = uri_of(source.file());
  for (const SarifResult& result : results) {
    const auto [place, added] = places.emplace(result.kind, places.size());
    if (added) {
      Json& rule = run["tool"]["driver"]["rules"].emplace_back();
      rule["id"] = result.kind;
      rule["shortDescription"] = sarif_message(result.meaning);
    }
    Json& entry = run["results"].emplace_back();
    entry["ruleId"] = result.kind;
    entry["ruleIndex"] = place->second;
    entry["level"] = result.level;
    entry["message"] = sarif_message(result.message);
    Json& location = entry["locations"][0]["physicalLocation"];
    location["artifactLocation"]["uri"] = uri;
    location["region"]["startLine"] = result.line;
    if (!result.suppressed) continue;
    entry["suppressions"][0]["kind"] = "external";
    entry["suppressions"][0]["justification"] = *result.suppressed;
  }
  Json json;
  json["$schema"] = "https://json.schemastore.org/sarif-2.1.0.json";
  json["version"] = "2.1.0";
  json["runs"].push_back(std::move(run));
  return to_text(json) + "\n";
}

/// Of the rule that comes closest to guarding the field, else its declaration.
rules::Offset offset_of(const audit::Gap& gap, const rules::RuleSet& set) {
  if (!gap.avoided.empty()) return set.rules[gap.avoided[0]].offset;
  for (const auto part : {&rules::Rule::body, &rules::Rule::precondition}) {
    for (const rules::Rule& rule : set.rules) {
      if (mentions(rule.*part, gap.field())) return rule.offset;
    }
  }
  return set.schema[gap.field()].declared_at.value_or(0);
}

}  // namespace

std::string lint_sarif(const review::Lint& lint, const rules::RuleSet& rules) {
  std::vector<SarifResult> results;
  for (const review::Finding& finding : lint.findings) {
    const bool blocks =
        finding.fault == review::Fault::Contradictory || finding.fault == review::Fault::Banned;
    results.push_back({name_of(finding.fault), meaning_of(finding.fault), blocks ? "error" : "warning",
                       describe(finding, rules), line_of(finding, rules)});
  }
  return sarif_log("lint", rules.source, results, lint.out_of_time ? "The time limit ended the search." : "");
}

std::string check_sarif(const log::VerdictCounts& counts, const rules::RuleSet& rules) {
  std::vector<SarifResult> results;
  for (std::size_t i = 0; i < rules.rules.size(); ++i) {
    if (counts.rules[i].not_pass == 0) continue;
    results.push_back({"rejected-rows", "A rule rejects rows of the log.", "warning",
                       fmt::format("{} rejects {} of {}.", rules.rules[i].name,
                                   with_commas(counts.rules[i].not_pass), count_of(counts.rows, "row")),
                       rules.source.line_in_file(rules.rules[i].offset)});
  }
  for (std::size_t i = 0; i < rules.watches.size(); ++i) {
    if (counts.watches[i].not_pass == 0) continue;
    results.push_back({"watched-rows", "A watch reports rows of the log.", "note",
                       fmt::format("{} reports {} of {}.", rules.watches[i].name,
                                   with_commas(counts.watches[i].not_pass), count_of(counts.rows, "row")),
                       rules.watches[i].line});
  }
  return sarif_log("check", rules.source, results, counts.rows == 0 ? "The log has no rows." : "");
}

std::string audit_sarif(const audit::Report& report, const review::Triage& triage, bool with_shallow) {
  std::vector<SarifResult> results;
  for (std::size_t i = 0; i < report.gaps.size(); ++i) {
    const audit::Gap& gap = report.gaps[i];
    if (gap.shallow && !with_shallow) continue;
    results.push_back(
        {name_of(gap.kind), meaning_of(gap.kind), gap.shallow ? "note" : "warning",
         fmt::format("{} It covers {} of traffic{}. Proposed patch: {}", describe(gap, report.rules.schema),
                     percent(report.share(gap.covered)), gap.proved ? "" : ", and is replayed but not proved",
                     print(gap.short_patch)),
         report.rules.source.line_in_file(offset_of(gap, report.rules))});
    if (triage.is_known(i)) results.back().suppressed = triage.reason_for(i);
  }
  return sarif_log("audit", report.rules.source, results,
                   report.accepted == 0 ? "No row is accepted, so nothing was audited." : report.caveat);
}

}  // namespace satbo::report
