#include "report/diff_report.hpp"

#include <fmt/core.h>

#include <map>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"
#include "report/layout.hpp"

namespace satbo::report {

using logic::Outcome;
using review::Diff;
using review::Difference;
using review::Direction;

namespace {

std::vector<std::string> rejecters(const Difference& difference) {
  std::vector<std::string> names;
  for (const review::Demand& demand : difference.rejected_by) names.push_back(demand.name);
  return names;
}

/// The fields that get it rejected, then others that have a value, while there is room.
std::string difference_line(const Difference& difference, const rules::Schema& schema) {
  constexpr std::size_t kRoom = 70;
  const auto spelt = [&](std::size_t field) {
    const rules::Value& value = difference.row[field];
    std::string text = rules::is_null(value) ? "NULL" : schema[field].format(value);
    if (std::holds_alternative<std::string>(value)) text = enclose(text, '\'');
    return schema[field].name + "=" + text + "  ";
  };
  std::set<std::size_t> decisive;
  for (const review::Demand& demand : difference.rejected_by) decisive.merge(fields_of(demand.passes));
  std::string line;
  for (const std::size_t field : decisive) line += spelt(field);
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (decisive.contains(field) || rules::is_null(difference.row[field])) continue;
    if (line.size() + spelt(field).size() > kRoom) {
      line += "...  ";
      break;
    }
    line += spelt(field);
  }
  return fmt::format("{}(fails {})", line, in_words(rejecters(difference), "and"));
}

std::string direction_text(const std::string& title, const std::string& whose, const Direction& direction,
                           const Diff& diff, bool redact) {
  if (direction.outcome == Outcome::Impossible) return fmt::format("\n{}: nothing, proved.\n", title);
  std::string text =
      fmt::format("\n{}:{}\n", title, direction.outcome == Outcome::Unknown ? " unknown." : "");
  if (!direction.because.empty()) text += labelled("Cause", whose + in_words(direction.because, "and"));
  if (!direction.allowed_by.empty())
    text += labelled("Allowed", "by " + in_words(direction.allowed_by, "and"));
  if (!direction.undecided.empty())
    text += labelled("Undecided", whose + in_words(direction.undecided, "and"));
  if (direction.example) text += labelled("Example", difference_line(*direction.example, diff.schema), false);
  if (!diff.rows) return text;
  const double share =
      direction.rows == 0 ? 0 : static_cast<double>(direction.rows) / static_cast<double>(*diff.rows);
  text += labelled("In log", fmt::format("{} of {} ({})", with_commas(direction.rows),
                                         count_of(*diff.rows, "row"), percent(share)));
  if (redact) return text;
  for (const Difference& row : direction.row_examples) {
    text += labelled(row.row_number ? fmt::format("Row {}", *row.row_number) : "Real row",
                     difference_line(row, diff.schema), false);
  }
  return text;
}

Json difference_json(const Difference& difference, const rules::Schema& schema) {
  Json json;
  json["row"] = difference.row_number ? Json(*difference.row_number) : Json();
  json["fields"] = row_json(schema, difference.row);
  json["rejected_by"] = rejecters(difference);
  return json;
}

Json direction_json(const Direction& direction, const Diff& diff, bool redact) {
  Json json;
  json["exists"] =
      direction.outcome == Outcome::Unknown ? Json() : Json(direction.outcome == Outcome::Possible);
  json["because"] = direction.because;
  json["undecided"] = direction.undecided;
  json["allowed_by"] = direction.allowed_by;
  json["example"] = direction.example ? difference_json(*direction.example, diff.schema) : Json();
  if (!diff.rows) return json;
  json["rows"] = direction.rows;
  if (redact) return json;
  json["row_examples"] = Json::array();
  for (const Difference& row : direction.row_examples)
    json["row_examples"].push_back(difference_json(row, diff.schema));
  return json;
}

}  // namespace

std::string diff_text(const Diff& diff, bool redact) {
  static const std::map<std::string_view, std::string> kHeadlines{
      {"equivalent", "Equivalent: the old and the new rules accept exactly the same transactions."},
      {"stricter", "Stricter: the new rules block more, and let nothing new through."},
      {"looser", "Looser: the new rules let more through, and block nothing new."},
      {"incomparable", "Incomparable: the new rules block some transactions and let others through."},
      {"unknown", "Unknown. "}};
  std::string text = wrapped(kHeadlines.at(diff.verdict()) + diff.caveat, "");
  if (diff.verdict() != "equivalent") {
    text += direction_text("Newly blocked", "the new ", diff.blocked, diff, redact) +
            direction_text("Newly let through", "a change to the old ", diff.let_through, diff, redact);
  }
  if (!diff.has_watches) return text;
  return text + direction_text("Newly watched", "the new ", diff.watched, diff, redact) +
         direction_text("No longer watched", "a change to the old ", diff.unwatched, diff, redact);
}

Json diff_json(const Diff& diff, bool redact) {
  Json json;
  json["schema"] = 1;
  json["verdict"] = diff.verdict();
  if (!diff.caveat.empty()) json["caveat"] = diff.caveat;
  if (diff.rows) json["rows"] = *diff.rows;
  json["newly_blocked"] = direction_json(diff.blocked, diff, redact);
  json["newly_let_through"] = direction_json(diff.let_through, diff, redact);
  if (diff.has_watches) {
    json["newly_watched"] = direction_json(diff.watched, diff, redact);
    json["no_longer_watched"] = direction_json(diff.unwatched, diff, redact);
  }
  return json;
}

}  // namespace satbo::report
