#include "api/results.hpp"

#include <limits>

#include "report/audit_json.hpp"

namespace satbo::api {
namespace {

/// Nothing if the key is absent or null.
template <class T>
std::optional<T> optional_at(const Json& json, const char* key) {
  const auto found = json.find(key);
  return found == json.end() || found->is_null() ? std::nullopt : std::optional(found->get<T>());
}

template <class T>
std::vector<T> list_at(const Json& json, const char* key, T (*convert)(const Json&)) {
  std::vector<T> items;
  for (const Json& item : json.value(key, Json::array())) items.push_back(convert(item));
  return items;
}

RuleVerdicts verdicts_of(const Json& json) {
  return {json.at("name"), json.at("pass"), json.at("not_pass"), json.at("not_trigger"),
          json.at("undecided")};
}

Gap gap_of(const Json& json) {
  const Json example = json.value("example", Json::object());
  return {.field = json.at("field"),
          .kind = json.at("kind"),
          .shallow = json.at("shallow"),
          .summary = json.at("summary"),
          .precondition = json.at("precondition"),
          .action = json.at("action"),
          .covered = json.at("covered"),
          .coverage = json.at("coverage"),
          .proved = json.at("proof") == "proved",
          .patch = json.at("patch"),
          .short_patch = json.at("short_patch"),
          .example_row = optional_at<std::uint64_t>(example, "row"),
          .example_value = optional_at<std::string>(example, "value")};
}

AuditFinding audit_finding_of(const Json& json) {
  return {.title = json.at("title"),
          .kind = json.at("kind"),
          .standing = json.at("standing"),
          .shallow = json.at("shallow"),
          .summary = json.at("summary"),
          .fields = json.at("fields"),
          .patches = json.at("patches"),
          .gaps = json.at("gaps"),
          .proved = json.at("proof") == "proved",
          .coverage = json.at("coverage"),
          .volume = optional_at<std::string>(json, "volume"),
          .gain = json.at("gain") == "unlimited" ? std::numeric_limits<double>::infinity()
                                                 : optional_at<double>(json, "gain"),
          .exceptions = json.at("exceptions"),
          .exception_rows = json.at("exception_rows")};
}

HardenPatch patch_of(const Json& json) {
  return {json.at("name"),     json.at("field"),    json.at("patch"),
          json.at("evidence"), json.at("coverage"), json.at("expected_block")};
}

LintFinding lint_finding_of(const Json& json) {
  return {json.at("kind"), optional_at<std::string>(json, "rule"), json.at("because"), json.at("line"),
          json.at("message")};
}

DiffDirection direction_of(const Json& json) {
  return {optional_at<bool>(json, "exists"), json.at("because"), optional_at<std::uint64_t>(json, "rows")};
}

}  // namespace

CheckReport check_report(const std::string& text) {
  const Json json = Json::parse(text);
  return {.rows = json.at("rows"),
          .accepted = json.at("accepted"),
          .watched = optional_at<std::uint64_t>(json, "watched").value_or(0),
          .rules = list_at(json, "rules", verdicts_of),
          .watches = list_at(json, "watches", verdicts_of),
          .json = text};
}

AuditReport audit_report(const Json& json) {
  return {.rows = json.at("rows"),
          .accepted = json.at("accepted"),
          .optimal = json.at("optimal"),
          .gaps = list_at(json, "gaps", gap_of),
          .json = report::to_text(json),
          .findings = list_at(json, "findings", audit_finding_of)};
}

HardenReport harden_report(const Json& json) {
  return {.patches = list_at(json, "patches", patch_of),
          .watches = list_at(json, "watches", patch_of),
          .expected_block = optional_at<double>(json, "expected_block"),
          .json = report::to_text(json)};
}

LintReport lint_report(const Json& json) {
  return {list_at(json, "findings", lint_finding_of), report::to_text(json)};
}

DiffReport diff_report(const Json& json) {
  return {json.at("verdict"), direction_of(json.at("newly_blocked")),
          direction_of(json.at("newly_let_through")), report::to_text(json)};
}

}  // namespace satbo::api
