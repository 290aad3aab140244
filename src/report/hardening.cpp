#include "report/hardening.hpp"

#include <fmt/core.h>

#include <cmath>

#include "audit/harden/revision.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"
#include "report/finding_words.hpp"
#include "report/layout.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using audit::Hardening;
using audit::Patch;

namespace {

/// Counts bursts and not rows, and is never below what the patch's family leads one to expect.
double false_block_bound(const Patch& patch, const Hardening& hardening) {
  const auto bursts = [&](audit::Count rows) {
    return static_cast<audit::Count>(std::ceil(static_cast<double>(rows) / hardening.burst));
  };
  return std::max(patch.risk, audit::upper_confidence_bound(
                                  bursts(patch.blocked), patch.was_tried ? bursts(hardening.later_rows) : 0));
}

/// To two digits, rounded up.
std::string small_percent(double share) {
  constexpr double kLeastTold = 1e-5;
  if (share < kLeastTold) return "under 0.001%";
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(100 * share))), 0, 3);
  const double unit = std::pow(10.0, -decimals);
  return fmt::format("{:g}%", std::ceil(100 * share / unit - 1e-9) * unit);
}

std::string evidence_of(const Patch& patch, const Hardening& hardening) {
  const rules::Schema& schema = hardening.original.schema;
  std::string words = fmt::format("{}. Open on about {} of traffic.", patch.title, percent(patch.coverage));
  if (hardening.has_labels)
    return words + fmt::format(" Stops bad: {}. Good: {}.", tally_words(patch.bad, schema, hardening.amount),
                               tally_words(patch.good, schema, hardening.amount));
  return patch.good.rows > 0
             ? words + fmt::format(" Broken by {} of the log.", count_of(patch.good.rows, "accepted row"))
             : words;
}

std::string backtest_of(const Patch& patch, const Hardening& hardening) {
  const std::string why = patch.is_over_budget ? " It looks like a rule, but doesn't fit the budget." : "";
  if (!patch.was_tried)
    return fmt::format(
        "{} {}.{}", audit::kNotBacktested,
        hardening.later_rows == 0 ? "there were no later rows" : "the earlier rows alone don't show it", why);
  return fmt::format("{} as learnt earlier, it blocked {} of {}.{}", audit::kBacktested,
                     with_commas(patch.blocked), count_of(hardening.later_rows, "later row"), why);
}

std::string promise_of(const Hardening& hardening) {
  if (hardening.patches.empty()) return {};
  if (hardening.later_rows == 0) return "Nothing was backtested, so there is no estimate of false blocks.";
  std::string estimate = fmt::format(
      "Together the new rules are expected to block {} of honest traffic, within the budget of {}, if the "
      "business goes on changing as it did in this log.",
      small_percent(hardening.estimate),
      hardening.max_block == 0 ? "0%" : small_percent(hardening.max_block));
  if (!hardening.drifts_too_much()) return estimate;
  return estimate + fmt::format(
                        " This log drifts too much for that to be a promise: patterns that looked like rules "
                        "blocked up to {} of the rows after them. "
                        "Try the file on newer rows with satbo check --by month before you enforce it.",
                        percent(hardening.drift));
}

Json patch_json(const Patch& patch, const Hardening& hardening) {
  Json json;
  json["name"] = patch.rule.name;
  json["field"] = hardening.original.schema[patch.field].name;
  json["patch"] = print(patch.rule);
  json["coverage"] = patch.coverage;
  json["evidence"] = evidence_of(patch, hardening);
  json["blocked"] = patch.blocked;
  json["blocked_rows"] = patch.blocked_rows;
  json["loosened"] = patch.blocked > patch.good.rows;
  json["false_block_bound"] = false_block_bound(patch, hardening);
  json["expected_block"] = patch.risk;
  json["good"] = tally_json(patch.good, hardening.original.schema, hardening.amount);
  if (hardening.has_labels) json["bad"] = tally_json(patch.bad, hardening.original.schema, hardening.amount);
  return json;
}

std::string patch_table(const std::string& heading, const std::vector<Patch>& patches,
                        const Hardening& hardening) {
  if (patches.empty()) return {};
  std::vector<std::vector<std::string>> table{{"Closes", "Backtest", heading}};
  if (hardening.has_labels) table[0].insert(table[0].begin() + 2, {"Bad", "Good"});
  for (const Patch& patch : patches) {
    std::vector<std::string>& row = table.emplace_back();
    row = {percent(patch.coverage), patch.was_tried ? with_commas(patch.blocked) : "-",
           patch.rule.name + ": " + patch.title};
    if (hardening.has_labels)
      row.insert(row.begin() + 2, {tally_words(patch.bad, hardening.original.schema, hardening.amount),
                                   tally_words(patch.good, hardening.original.schema, hardening.amount)});
  }
  return "\n" + columns(table, "");
}

std::string contents_of(const Hardening& hardening, const std::string& path) {
  const std::size_t old = hardening.original.rules.size();
  const std::size_t added = hardening.patches.size();
  return fmt::format(
      "{}: {} and {} {}{}. They are proposals: read them before you ship them.",
      path.empty() ? "The new rules" : "Wrote " + path,
      old == 0 ? count_of(added, "rule") : fmt::format("the {}, then {} more", count_of(old, "rule"), added),
      hardening.watches.size(), hardening.watches.size() == 1 ? "watch" : "watches",
      hardening.left_out > 0 ? fmt::format(", leaving out {} of less weight", hardening.left_out) : "");
}

}  // namespace

std::string patch_section(const Hardening& hardening) {
  std::string text;
  const auto add = [&](const std::string& heading, const std::vector<Patch>& patches) {
    if (!patches.empty()) text += "\n" + wrapped(heading, "-- ");
    for (const Patch& patch : patches)
      text += "\n" + wrapped(evidence_of(patch, hardening), "-- ") +
              wrapped(backtest_of(patch, hardening), "-- ") + statement_lines(patch.rule) + "\n";
  };
  add("Proposed by satbo harden. Each bars all that it describes, honest or not: read it before you ship "
      "it. " +
          promise_of(hardening),
      hardening.patches);
  add("Proposed by satbo harden as watches, which report and never reject.", hardening.watches);
  for (const rules::Rule& allow : hardening.narrowed_allows)
    text +=
        "\n" +
        wrapped(fmt::format("No rule holds where {} is true. To have these hold there too, replace it with:",
                            allow.name),
                "-- ") +
        "--   " + printable(print(allow)) + "\n";
  return text;
}

std::string hardening_text(const Hardening& hardening, const std::string& path) {
  const std::string order = hardening.time_field
                                ? "by " + hardening.original.schema[*hardening.time_field].name
                                : "in the log's order, as it has no time";
  std::string text = wrapped(
      fmt::format("Learnt from {}{}", count_of(hardening.earlier_rows + hardening.later_rows, "accepted row"),
                  hardening.later_rows == 0
                      ? ", with none left for a backtest."
                      : fmt::format(", and backtested on the last {}, in {} stretches {}.",
                                    with_commas(hardening.later_rows), hardening.stretches, order)),
      "");
  text += patch_table("Enforced", hardening.patches, hardening) +
          patch_table("Watched", hardening.watches, hardening) +
          patch_table("Left out, as they fire too often", hardening.dropped, hardening);
  if (hardening.patches.empty() && hardening.watches.empty()) {
    text +=
        "\n" + wrapped(path.empty() ? "Nothing to add."
                                    : fmt::format("Nothing to add: {} holds the rules as they were.", path),
                       "");
  } else {
    text +=
        "\n" +
        wrapped(
            "Closes: the share of traffic exposed. Backtest: the later rows that it blocked as learnt from "
            "earlier ones. " +
                promise_of(hardening),
            "") +
        "\n" + wrapped(contents_of(hardening, path), "");
  }
  for (const rules::Rule& allow : hardening.narrowed_allows)
    text += wrapped(
        fmt::format("ALLOW {} overrides the patches. The file ends with a narrower one to put in its place.",
                    allow.name),
        "");
  return hardening.completeness.is_whole() ? text : text + wrapped(hardening.completeness.caveat(), "");
}

Json hardening_json(const Hardening& hardening) {
  Json json;
  json["schema"] = 1;
  json["earlier_rows"] = hardening.earlier_rows;
  json["later_rows"] = hardening.later_rows;
  json["complete"] = hardening.completeness.is_whole() && hardening.left_out == 0;
  json["time_field"] =
      hardening.time_field ? Json(hardening.original.schema[*hardening.time_field].name) : Json();
  json["max_block"] = hardening.max_block;
  json["expected_block"] = hardening.later_rows == 0 ? Json() : Json(hardening.estimate);
  for (const rules::Rule& allow : hardening.narrowed_allows) json["narrowed_allows"].push_back(print(allow));
  json["drifts"] = hardening.drifts_too_much();
  for (const auto& [key, patches] : {std::pair("patches", &hardening.patches),
                                     {"watches", &hardening.watches},
                                     {"dropped", &hardening.dropped}}) {
    json[key] = Json::array();
    for (const Patch& patch : *patches) json[key].push_back(patch_json(patch, hardening));
  }
  return json;
}

}  // namespace satbo::report
