#include "report/audit_json.hpp"

#include "audit/wording.hpp"
#include "base/json.hpp"
#include "report/evasion_report.hpp"
#include "report/story_report.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

namespace {

Json field_names(const std::vector<std::size_t>& fields, const rules::Schema& schema) {
  Json names = Json::array();
  for (const std::size_t field : fields) names.push_back(schema[field].name);
  return names;
}

Json gap_json(const audit::Gap& gap, const audit::Report& report, bool redact) {
  const rules::Schema& schema = report.rules.schema;
  Json json;
  json["field"] = schema[gap.field()].name;
  json["kind"] = name_of(gap.kind);
  json["shallow"] = gap.shallow;
  json["summary"] = describe(gap, schema);
  json["evidence"] = describe_evidence(gap.hole, gap.precedents, redact ? std::nullopt : gap.nearest, schema);
  json["precondition"] = print(gap.precondition);
  json["action"] = print(gap.action);
  json["covered"] = gap.covered;
  json["coverage"] = report.share(gap.covered);
  json["proof"] = gap.proved ? "proved" : "replayed";
  json["patch"] = print(gap.patch);
  json["short_patch"] = print(gap.short_patch);
  json["precedents"] = gap.precedents;
  json["precedent_rows"] = gap.precedent_rows;
  json["also_through"] = field_names(gap.also_through, schema);
  if (redact) return json;
  Json& example = json["example"];
  example["row"] = gap.example.row_number ? Json(*gap.example.row_number) : Json();
  example["value"] = value_json(schema[gap.field()], gap.example.changed[gap.field()]);
  example["fields"] = row_json(schema, gap.example.row);
  return json;
}

Json finding_json(const audit::Finding& finding, const audit::Report& report, bool redact) {
  const rules::Schema& schema = report.rules.schema;
  const audit::Gap& witness = finding.witness();
  Json json;
  json["title"] = finding.title;
  json["kind"] = name_of(finding.topic());
  json["standing"] = finding.is_rule() ? "rule" : "watch";
  json["shallow"] = finding.is_shallow();
  json["summary"] = describe(witness, schema);
  json["fields"] = field_names(finding.fields, schema);
  json["patches"] = Json::array();
  for (const rules::Rule& patch : finding.patches) json["patches"].push_back(print(patch));
  for (const rules::Rule& allow : finding.narrowed_allows) json["narrowed_allows"].push_back(print(allow));
  json["gaps"] = finding.gaps;
  json["proof"] = finding.is_proved() ? "proved" : "replayed";
  json["coverage"] = report.share(finding.exposed.rows);
  json["volume"] = tally_json(finding.exposed, schema, report.amount)["volume"];
  json["estimated"] = finding.is_estimate;
  json["gain"] = gain_json(finding.gain);
  if (witness.story && witness.story->is_unlimited) json["gain"] = "unlimited";
  json["exceptions"] = finding.exceptions.rows;
  json["exception_rows"] = finding.exception_rows;
  if (report.bad) {
    json["bad"] = tally_json(finding.bad_stopped, schema, report.amount);
    json["good"] = tally_json(finding.exceptions, schema, report.amount);
  }
  if (redact) return json;
  json["example"] = example_json(witness.example, witness.changed_fields(), report.rules);
  if (witness.story) json["example"]["sequence"] = story_json(*witness.story);
  return json;
}

}  // namespace

Json gain_json(const std::optional<audit::Gain>& gain) {
  if (!gain) return {};
  return gain->after ? Json((*gain->after - gain->before).to_double()) : Json("unlimited");
}

Json tally_json(const audit::Tally& tally, const rules::Schema& schema, std::optional<std::size_t> amount) {
  Json json;
  json["rows"] = tally.rows;
  json["volume"] = amount ? Json(schema[*amount].format(tally.volume)) : Json();
  return json;
}

Json value_json(const rules::Field& field, const rules::Value& value) {
  return rules::is_null(value) ? Json() : Json(field.format(value));
}

Json row_json(const rules::Schema& schema, const rules::Row& row) {
  Json json = Json::object();
  for (std::size_t field = 0; field < schema.size() && !schema[field].window; ++field)
    json[schema[field].name] = value_json(schema[field], row[field]);
  return json;
}

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

Json audit_json(const audit::Report& report, bool redact) {
  Json json;
  json["schema"] = 1;
  json["rows"] = report.rows;
  json["accepted"] = report.accepted;
  json["fields"] = field_names(report.fields, report.rules.schema);
  json["method"] = report.method;
  json["queries"] = report.queries;
  json["optimal"] = report.completeness.is_whole();
  if (!report.completeness.is_whole()) json["caveat"] = report.completeness.caveat();
  json["amount"] = report.amount ? Json(report.rules.schema[*report.amount].name) : Json();
  json["time_field"] = report.time_field ? Json(report.rules.schema[*report.time_field].name) : Json();
  if (report.bad) json["bad"] = *report.bad;
  json["findings"] = Json::array();
  for (const audit::Finding& finding : report.findings)
    json["findings"].push_back(finding_json(finding, report, redact));
  for (const audit::Evasion& evasion : report.evasions)
    json["evasions"].push_back(evasion_json(evasion, report, redact));
  json["more_gaps"] = report.has_more_gaps;
  json["gaps"] = Json::array();
  for (const audit::Gap& gap : report.gaps) json["gaps"].push_back(gap_json(gap, report, redact));
  for (const audit::FieldBound& bound : report.bounds) {
    Json& entry = json["bounds"].emplace_back();
    entry["field"] = report.rules.schema[bound.field].name;
    entry["best"] = report.share(bound.best);
    entry["upper_bound"] = report.share(bound.upper);
  }
  for (const audit::Progress& round : report.rounds) {
    Json& entry = json["rounds"].emplace_back();
    entry["best"] = report.share(round.best);
    entry["best_deep"] = report.share(round.best_deep);
  }
  return json;
}

}  // namespace satbo::report
