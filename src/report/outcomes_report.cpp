#include "report/outcomes_report.hpp"

#include "base/json.hpp"
#include "report/audit_json.hpp"
#include "report/finding_words.hpp"
#include "report/layout.hpp"

namespace satbo::report {

std::string outcomes_text(const review::LabelledChange& change) {
  std::vector<std::vector<std::string>> table{{"By label", "Bad", "Good"}};
  const auto add = [&](const std::string& name, const review::Labelled& rows) {
    table.push_back({name, tally_words(rows.bad, change.schema, change.amount),
                     tally_words(rows.good, change.schema, change.amount)});
  };
  add("Newly let through", change.let_through);
  add("Newly blocked", change.blocked);
  for (const review::Labelled& statement : change.statements) add("  " + statement.name, statement);
  return "\n" + columns(table, "");
}

Json outcomes_json(const review::LabelledChange& change) {
  const auto of = [&](const review::Labelled& rows) {
    Json json;
    if (!rows.name.empty()) json["name"] = rows.name;
    json["bad"] = tally_json(rows.bad, change.schema, change.amount);
    json["good"] = tally_json(rows.good, change.schema, change.amount);
    return json;
  };
  Json json;
  json["newly_blocked"] = of(change.blocked);
  json["newly_let_through"] = of(change.let_through);
  json["statements"] = Json::array();
  for (const review::Labelled& statement : change.statements) json["statements"].push_back(of(statement));
  return json;
}

}  // namespace satbo::report
