#include "report/evasion_report.hpp"

#include <fmt/core.h>

#include "audit/findings/titles.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

std::string evasion_words(const audit::Evasion& evasion, const audit::Report& report, bool redact) {
  const rules::Schema& schema = report.rules.schema;
  const rules::Rule& statement = statement_at(report.rules, evasion.statement);
  const rules::Field& field = schema[evasion.field];
  std::string words =
      fmt::format(fmt::runtime(statement.effect == rules::Effect::Allow
                                   ? "Changing {} makes ALLOW {} true, which waives every rule."
                                   : "Changing {} moves a transaction under {}."),
                  rules::print_name(field.name), rules::print_name(statement.name));
  // A number may have been worked out from a row.
  if (evasion.gain && report.amount && !(redact && is_ordered(field.type)))
    words += " " + describe(*evasion.gain, *report.amount, schema);
  if (evasion.rescued > 0)
    words += fmt::format(" It gets {} of the {} tried accepted.", with_commas(evasion.rescued),
                         count_of(evasion.rejected, "rejected row"));
  if (redact) return words;
  const auto change = [](const rules::Field& column, const rules::Value& before, const rules::Value& after) {
    return fmt::format("{}={} -> {}", column.name, print(rules::literal(before, column.type)),
                       print(rules::literal(after, column.type)));
  };
  std::vector<std::string> changes;
  changes.reserve(evasion.changed_fields.size());
  for (const std::size_t own : evasion.changed_fields)
    changes.push_back(change(schema[own], evasion.example.row[own], evasion.example.changed[own]));
  for (const auto& [column, before, after] : derived_changes(evasion.example, report.rules))
    changes.push_back(change(column, before, after));
  return fmt::format(
      "{} {}: {}.", words,
      evasion.example.row_number ? fmt::format("Row {}", *evasion.example.row_number) : "A real row",
      join(changes, ", "));
}

Json evasion_json(const audit::Evasion& evasion, const audit::Report& report, bool redact) {
  const rules::Rule& statement = statement_at(report.rules, evasion.statement);
  Json json;
  json[statement.effect == rules::Effect::Allow ? "allow" : "rule"] = statement.name;
  json["field"] = report.rules.schema[evasion.field].name;
  json["summary"] = evasion_words(evasion, report, redact);
  json["gain"] = gain_json(evasion.gain);
  json["rejected_tried"] = evasion.rejected;
  json["rejected_passing"] = evasion.rescued;
  if (!redact) json["example"] = example_json(evasion.example, evasion.changed_fields, report.rules);
  return json;
}

std::vector<std::tuple<rules::Field, rules::Value, rules::Value>> derived_changes(
    const audit::Example& example, const rules::RuleSet& set) {
  std::vector<std::tuple<rules::Field, rules::Value, rules::Value>> changes;
  for (const rules::Expr& derived : set.definitions.fields) {
    rules::Value before = evaluate(derived, example.row);
    rules::Value after = evaluate(derived, example.changed);
    if (before != after)
      changes.emplace_back(column_for(derived, set.schema), std::move(before), std::move(after));
  }
  return changes;
}

Json example_json(const audit::Example& example, const std::vector<std::size_t>& fields,
                  const rules::RuleSet& set) {
  Json json;
  json["row"] = example.row_number ? Json(*example.row_number) : Json();
  for (const std::size_t field : fields)
    json["changes"][set.schema[field].name] = value_json(set.schema[field], example.changed[field]);
  for (const auto& [column, before, after] : derived_changes(example, set))
    json["derived"][column.name] = value_json(column, after);
  return json;
}

}  // namespace satbo::report
