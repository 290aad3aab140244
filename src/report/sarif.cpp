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
#include "report/finding_words.hpp"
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
  /// What it is about, in words that stay the same from run to run. The message, if empty.
  std::string identity;
};

/// FNV-1a, since a fingerprint has to be the same in every build.
std::string fingerprint_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001b3ULL;
  return fmt::format("{:016x}", hash);
}

std::string_view advice_for(std::string_view command) {
  if (command == "audit")
    return "Add the proposed patch to the rule file if the business works that way, or accept the finding "
           "with satbo audit --write-baseline.";
  return command == "lint"
             ? "Change or delete the rules that are named; satbo lint prints an example where there is one."
             : "satbo check --rejected writes out the rows, to tell bad data from a rule that is too strict.";
}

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
                      const std::vector<SarifResult>& results, const std::string& caveat,
                      const Json& accepted = {}) {
  Json run;
  run["tool"]["driver"]["name"] = "satbo";
  run["tool"]["driver"]["version"] = SATBO_VERSION;
  run["tool"]["driver"]["rules"] = Json::array();
  run["automationDetails"]["id"] = fmt::format("satbo/{}/", command);
  run["invocations"][0]["executionSuccessful"] = true;
  if (!caveat.empty())
    run["invocations"][0]["toolExecutionNotifications"][0]["message"] = sarif_message(caveat);
  if (!accepted.empty()) run["properties"]["acceptedInBaseline"] = accepted;
  run["results"] = Json::array();
  std::map<std::string_view, std::size_t> places;
  std::map<std::string, std::size_t> occurrences;
  const std::string uri = uri_of(source.file());
  for (const SarifResult& result : results) {
    const auto [place, added] = places.emplace(result.kind, places.size());
    if (added) {
      Json& rule = run["tool"]["driver"]["rules"].emplace_back();
      rule["id"] = result.kind;
      rule["shortDescription"] = sarif_message(result.meaning);
      rule["fullDescription"] = sarif_message(result.meaning);
      rule["help"] = sarif_message(fmt::format("{} {}", result.meaning, advice_for(command)));
    }
    Json& entry = run["results"].emplace_back();
    entry["ruleId"] = result.kind;
    entry["ruleIndex"] = place->second;
    entry["level"] = result.level;
    entry["message"] = sarif_message(result.message);
    Json& location = entry["locations"][0]["physicalLocation"];
    location["artifactLocation"]["uri"] = uri;
    location["region"]["startLine"] = result.line;
    // Left alone, GitHub hashes the line, and takes all results on one line for the same alert.
    const std::string hash = fingerprint_of(
        fmt::format("{} {}", result.kind, result.identity.empty() ? result.message : result.identity));
    entry["partialFingerprints"]["primaryLocationLineHash"] = fmt::format("{}:{}", hash, ++occurrences[hash]);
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

/// Without bounds and lists, which drift with the log.
std::string identity_of(const audit::Gap& gap, const rules::Schema& schema) {
  if (gap.story) return "history " + gap.patch.name;
  std::string words = fmt::format("{} {}", schema[gap.field()].name, static_cast<int>(gap.hole.region.shape));
  for (const std::size_t field : gap.hole.fields()) words += " " + schema[field].name;
  for (const rules::Expr& condition : gap.hole.conditions)
    words += condition->op == rules::Op::Equal ? " " + print(condition) : "";
  return words;
}

SarifResult result_for(const audit::Gap& gap, const audit::Report& report) {
  return {name_of(gap.kind),
          meaning_of(gap.kind),
          "note",
          fmt::format("{} It covers {} of traffic{}. Proposed patch: {}", describe(gap, report.rules.schema),
                      percent(report.share(gap.covered)),
                      gap.proved ? "" : ", and is replayed but not proved", print(gap.short_patch)),
          report.rules.source.line_in_file(offset_of(gap, report.rules)),
          identity_of(gap, report.rules.schema)};
}

SarifResult result_for(const audit::Finding& finding, const audit::Report& report) {
  SarifResult result = result_for(finding.witness(), report);
  result.level = finding.is_rule() && !finding.is_shallow() ? "warning" : "note";
  std::vector<std::string> patches;
  patches.reserve(finding.patches.size());
  for (const rules::Rule& patch : finding.patches) patches.push_back(print(patch));
  result.message = fmt::format(
      "{}. {} {} {}{}Proposed: {}", finding.title, describe(finding.witness(), report.rules.schema),
      stake_words(finding, report, true), finding.is_proved() ? "" : "It is replayed but not proved. ",
      finding.exceptions.rows > 0
          ? "It is broken by " + count_of(finding.exceptions.rows, "accepted row") + ". "
          : "",
      join(patches, "; "));
  return result;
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
                       rules.source.line_in_file(rules.rules[i].offset), rules.rules[i].name});
  }
  for (std::size_t i = 0; i < rules.watches.size(); ++i) {
    if (counts.watches[i].not_pass == 0) continue;
    results.push_back({"watched-rows", "A watch reports rows of the log.", "note",
                       fmt::format("{} reports {} of {}.", rules.watches[i].name,
                                   with_commas(counts.watches[i].not_pass), count_of(counts.rows, "row")),
                       rules.watches[i].line, rules.watches[i].name});
  }
  return sarif_log("check", rules.source, results, counts.rows == 0 ? "The log has no rows." : "");
}

std::string audit_sarif(const audit::Report& report, const review::Triage& triage, bool with_shallow) {
  std::vector<SarifResult> results;
  Json accepted = Json::array();
  // GitHub ignores suppressions, and would open an alert for each.
  const auto add = [&](SarifResult result, const std::vector<std::size_t>& places) {
    if (!triage.is_known(places)) return results.push_back(std::move(result));
    Json& entry = accepted.emplace_back();
    entry["message"] = printable(result.message);
    entry["reason"] = triage.reason_for(places);
  };
  const std::vector<std::vector<std::size_t>> places = review::places_of_findings(report);
  std::vector<bool> told(report.gaps.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const audit::Finding& finding = report.findings[i];
    if (finding.is_shallow() && !with_shallow) continue;
    add(result_for(finding, report), places[i]);
    for (const std::size_t place : finding.gaps)
      told[place] = !triage.is_known(places[i]) || triage.is_known(place);
  }
  for (std::size_t place = 0; place < told.size(); ++place) {
    if (!told[place] && (with_shallow || !report.gaps[place].shallow))
      add(result_for(report.gaps[place], report), {place});
  }
  return sarif_log("audit", report.rules.source, results,
                   report.sample->size() == 0 ? "No row is accepted, so nothing was audited."
                                              : report.completeness.caveat(),
                   accepted);
}

}  // namespace satbo::report
