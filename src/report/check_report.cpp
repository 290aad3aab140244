#include "report/check_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"
#include "rules/definitions.hpp"
#include "rules/printer.hpp"

namespace satbo::report {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

/// Names to the left and figures to the right, each of which gets at least `width`.
std::string figures(const TextRows& rows, std::size_t width = 0) {
  std::vector<std::size_t> widths(rows[0].size(), width);
  widths[0] = 0;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], character_count(printable(row[i])));
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string cell = printable(row[i]);
      const std::string gap(widths[i] - character_count(cell), ' ');
      text += i == 0 ? cell + gap : fmt::format("  {}{}", gap, cell);
    }
    text += '\n';
  }
  return text;
}

std::string share_of(log::Count part, log::Count whole) {
  return percent(static_cast<double>(part) / static_cast<double>(whole));
}

std::string verdict_table(const char* heading, const std::vector<rules::Rule>& rules,
                          const std::vector<log::RuleCounts>& counts, log::Count rows) {
  if (rules.empty()) return "";
  TextRows lines{{heading, "Pass", "Not Pass", "Not Trigger", "Undecided"}};
  for (std::size_t i = 0; i < rules.size(); ++i) {
    lines.push_back({rules[i].name, with_commas(counts[i].pass), with_commas(counts[i].not_pass),
                     with_commas(counts[i].not_trigger), with_commas(counts[i].undecided)});
  }
  return "\n" + figures(lines, with_commas(rows).size());
}

std::string json_list(const std::vector<std::string>& items) {
  return items.empty() ? "[]" : "[\n  " + join(items, ",\n  ") + "]";
}

std::string verdicts_json(const std::vector<rules::Rule>& rules, const std::vector<log::RuleCounts>& counts) {
  std::vector<std::string> items;
  items.reserve(rules.size());
  for (std::size_t i = 0; i < rules.size(); ++i) {
    items.push_back(
        fmt::format(R"({{"name": {}, "pass": {}, "not_pass": {}, "not_trigger": {}, "undecided": {}}})",
                    json_string(rules[i].name), counts[i].pass, counts[i].not_pass, counts[i].not_trigger,
                    counts[i].undecided));
  }
  return json_list(items);
}

/// One of the timeline's tables, without the amount's column if the log has no amount.
std::string period_table(TextRows rows, const review::Timeline& timeline) {
  for (std::vector<std::string>& row : rows) row.resize(row.size() - (timeline.fields.amount ? 0 : 1));
  return figures(rows);
}

}  // namespace

std::string json_string(const std::string& text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string check_text(const rules::RuleSet& set, const log::VerdictCounts& counts) {
  std::string text =
      fmt::format("{} of {} accepted", with_commas(counts.accepted), count_of(counts.rows, "row"));
  if (counts.rows > 0) text += fmt::format(" ({})", share_of(counts.accepted, counts.rows));
  text += set.watches.empty() ? ".\n"
                              : fmt::format(". A watch reports {} of them.\n", with_commas(counts.watched));
  text += verdict_table("Rule", set.rules, counts.rules, counts.rows) +
          verdict_table("Watch", set.watches, counts.watches, counts.rows);
  TextRows allows{{"Allow", "True", "Overrides a rule"}};
  for (std::size_t i = 0; i < set.allows.size(); ++i)
    allows.push_back(
        {set.allows[i].name, with_commas(counts.allows[i].met), with_commas(counts.allows[i].overrides)});
  if (!set.allows.empty()) text += "\n" + figures(allows);
  const auto is_undecided = [](const log::RuleCounts& rule) { return rule.undecided > 0; };
  if (std::ranges::any_of(counts.rules, is_undecided) || std::ranges::any_of(counts.watches, is_undecided))
    text += "\nUndecided rows are among the passes: a value was missing, so the rule could not fail.\n";
  return text;
}

std::string check_json_keys(const rules::RuleSet& set, const log::VerdictCounts& counts) {
  std::string text = fmt::format(R"("rows": {}, "accepted": {}, "rules": {})", counts.rows, counts.accepted,
                                 verdicts_json(set.rules, counts.rules));
  if (!set.watches.empty())
    text += fmt::format(",\n \"watched\": {}, \"watches\": {}", counts.watched,
                        verdicts_json(set.watches, counts.watches));
  std::vector<std::string> allows;
  allows.reserve(set.allows.size());
  for (std::size_t i = 0; i < set.allows.size(); ++i) {
    allows.push_back(fmt::format(R"({{"name": {}, "true": {}, "overrides": {}}})",
                                 json_string(set.allows[i].name), counts.allows[i].met,
                                 counts.allows[i].overrides));
  }
  if (!allows.empty()) text += ",\n \"allows\": " + json_list(allows);
  std::vector<std::string> derived;
  derived.reserve(counts.disagreeing.size());
  for (std::size_t i = 0; i < counts.disagreeing.size(); ++i) {
    derived.push_back(fmt::format(R"({{"name": {}, "disagreeing": {}}})",
                                  json_string(set.definitions.fields[i]->name), counts.disagreeing[i]));
  }
  return derived.empty() ? text : text + ",\n \"derived\": " + json_list(derived);
}

std::string timeline_caption(const review::Timeline& timeline) {
  const review::TimelineFields& fields = timeline.fields;
  const auto named = [&](const rules::Expr& field, bool found, std::string_view flag) {
    return field->name + (found ? fmt::format(" (found from the values; {} names another)", flag) : "");
  };
  return fmt::format("By {} of {}, in UTC. {}.", name_of(timeline.period),
                     named(fields.time, fields.time_found, "--time-field"),
                     fields.amount
                         ? "Volume is the sum of " + named(fields.amount, fields.amount_found, "--amount")
                         : "No field looks like an amount; --amount names one");
}

std::string volume_text(const rules::RuleSet& set, const review::Timeline& timeline,
                        const review::Tally& tally) {
  return timeline.fields.amount ? column_for(timeline.fields.amount, set.schema).format(tally.volume) : "";
}

std::string timeline_text(const rules::RuleSet& set, const review::Timeline& timeline) {
  std::string heading(name_of(timeline.period));
  heading[0] = to_upper(heading)[0];
  TextRows all{{heading, "Rows", "Rejected", "Share", "Volume"}};
  for (const review::Stretch& stretch : timeline.stretches) {
    const log::Count rejected = stretch.all.rows - stretch.accepted.rows;
    all.push_back({timeline.label(stretch), with_commas(stretch.all.rows), with_commas(rejected),
                   share_of(rejected, stretch.all.rows), volume_text(set, timeline, stretch.all)});
  }
  std::string text = "\n" + wrapped(timeline_caption(timeline), "") + "\n" + period_table(all, timeline);
  const std::vector<rules::Rule> statements = statements_of(set);
  std::vector<std::string> quiet;
  for (std::size_t i = 0; i < statements.size(); ++i) {
    TextRows rows{{heading, "Hits", "Share", "Volume"}};
    for (const review::Stretch& stretch : timeline.stretches) {
      const review::Tally& hits = stretch.hits[i];
      if (hits.rows == 0) continue;
      rows.push_back({timeline.label(stretch), with_commas(hits.rows), share_of(hits.rows, stretch.all.rows),
                      volume_text(set, timeline, hits)});
    }
    if (rows.size() == 1) {
      quiet.push_back(statements[i].name);
    } else {
      text += fmt::format("\n{} {}\n{}", keyword_of(statements[i].effect), printable(statements[i].name),
                          period_table(rows, timeline));
    }
  }
  return quiet.empty() ? text : text + "\n" + wrapped("No hits: " + join(quiet, ", ") + ".", "");
}

std::string timeline_json_key(const rules::RuleSet& set, const review::Timeline& timeline) {
  const review::TimelineFields& fields = timeline.fields;
  const auto volume = [&](const review::Tally& tally) {
    return fields.amount ? Json(volume_text(set, timeline, tally)) : Json();
  };
  const std::vector<rules::Rule> statements = statements_of(set);
  std::vector<std::string> periods;
  for (const review::Stretch& stretch : timeline.stretches) {
    Json period;
    period["start"] = stretch.start ? Json(format_value(*stretch.start, rules::Type::Date)) : Json();
    period["rows"] = stretch.all.rows;
    period["volume"] = volume(stretch.all);
    period["accepted"] = stretch.accepted.rows;
    period["accepted_volume"] = volume(stretch.accepted);
    constexpr std::array kKeys{"rules", "watches", "allows"};
    for (const char* key : kKeys) period[key] = Json::array();
    for (std::size_t i = 0; i < statements.size(); ++i) {
      Json& entry = period[kKeys.at(static_cast<std::size_t>(statements[i].effect))].emplace_back();
      entry["name"] = statements[i].name;
      entry["hits"] = stretch.hits[i].rows;
      entry["volume"] = volume(stretch.hits[i]);
    }
    periods.push_back(period.dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  return fmt::format(R"("timeline": {{"by": "{}", "time_field": {}, "amount": {}, "periods": {}}})",
                     name_of(timeline.period), json_string(fields.time->name),
                     fields.amount ? json_string(fields.amount->name) : "null", json_list(periods));
}

}  // namespace satbo::report
