#include "report/synthetic.hpp"

#include <fmt/core.h>

#include "base/json.hpp"
#include "base/text.hpp"
#include "log/csv_writer.hpp"
#include "report/layout.hpp"

namespace satbo::report {
namespace {

double success_ratio(std::size_t accepted, const audit::Synthetic& synthetic) {
  return accepted == 0 ? 0
                       : static_cast<double>(accepted) / static_cast<double>(synthetic.transactions.size());
}

}  // namespace

std::string synthetic_csv(const audit::Synthetic& synthetic, rules::Schema schema) {
  std::erase_if(schema, [](const rules::Field& field) { return field.window != nullptr; });
  log::CsvWriter writer;
  for (const rules::Field& field : schema) writer.text(field.name);
  writer.end_row();
  for (const audit::Synthetic::Transaction& transaction : synthetic.transactions) {
    for (std::size_t field = 0; field < schema.size(); ++field)
      writer.value(transaction.row[field], schema[field]);
    writer.end_row();
  }
  return writer.take();
}

std::string synthetic_text(const audit::Synthetic& synthetic, const std::string& path) {
  const std::string written =
      fmt::format("Wrote {} to {}.", count_of(synthetic.transactions.size(), "tampered transaction"), path);
  if (synthetic.transactions.empty()) return wrapped(written, "");
  return wrapped(
      fmt::format("{} Attack success ratio: {}, against {} for a random value from the field's range.",
                  written, percent(success_ratio(synthetic.accepted, synthetic)),
                  percent(success_ratio(synthetic.baseline_accepted, synthetic))),
      "");
}

Json synthetic_json(const audit::Synthetic& synthetic) {
  Json json;
  json["rows"] = synthetic.transactions.size();
  json["success_ratio"] = success_ratio(synthetic.accepted, synthetic);
  json["baseline_success_ratio"] = success_ratio(synthetic.baseline_accepted, synthetic);
  json["sources"] = Json::array();
  for (const audit::Synthetic::Transaction& transaction : synthetic.transactions) {
    Json& source = json["sources"].emplace_back();
    source["gap"] = transaction.is_of_a_finding ? Json() : Json(transaction.place);
    if (transaction.is_of_a_finding) source["finding"] = transaction.place;
    source["row"] = transaction.source ? Json(*transaction.source) : Json();
  }
  return json;
}

}  // namespace satbo::report
