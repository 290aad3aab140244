#include "report/hardening.hpp"

#include <fmt/core.h>

#include <cmath>

#include "audit/wording.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using audit::Hardening;
using audit::Patch;

namespace {

double false_block_bound(const Patch& patch, const Hardening& hardening) {
  return audit::upper_confidence_bound(patch.blocked(), hardening.later_rows);
}

/// Rounded up, as befits an upper bound.
std::string bound_as_percent(double share) {
  const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(100 * share))));
  const double unit = std::pow(10.0, -decimals);
  return fmt::format("{:.{}f}%", std::ceil(100 * share / unit) * unit, decimals);
}

std::string evidence_of(const Patch& patch, const Hardening& hardening) {
  audit::Count precedents = 0;
  for (const audit::Trial& trial : patch.trials) precedents += trial.precedents;
  return fmt::format(
      "Closes a gap on about {} of traffic. {}", percent(patch.coverage),
      describe_evidence(patch.trials[0].hole, precedents, std::nullopt, hardening.original.schema));
}

std::string backtest_of(const Patch& patch, const Hardening& hardening) {
  if (hardening.later_rows == 0) return "Not backtested: there were no later rows.";
  return fmt::format("Backtest: blocked {} of {}{}; false blocks at most {}, with 95% confidence.",
                     with_commas(patch.blocked()), count_of(hardening.later_rows, "later row"),
                     patch.was_loosened() ? " and was loosened to let them pass" : "",
                     bound_as_percent(false_block_bound(patch, hardening)));
}

std::vector<audit::Count> blocked_rows(const Patch& patch) {
  std::set<audit::Count> rows;
  for (const audit::Trial& trial : patch.trials)
    rows.insert(trial.blocked_rows.begin(), trial.blocked_rows.end());
  return {rows.begin(), rows.end()};
}

std::string blocked_cell(const Patch& patch) {
  constexpr std::size_t kShown = 1;
  std::vector<std::string> rows;
  for (const audit::Count row : blocked_rows(patch)) {
    if (rows.size() < kShown) rows.push_back(std::to_string(row));
  }
  if (!rows.empty() && patch.blocked() > rows.size()) rows.emplace_back("...");
  return with_commas(patch.blocked()) + (rows.empty() ? "" : " (row " + join(rows, ", ") + ")");
}

Json patch_json(const Patch& patch, const Hardening& hardening) {
  Json json;
  json["name"] = patch.rule.name;
  json["field"] = hardening.original.schema[patch.trials[0].hole.field].name;
  json["patch"] = print(patch.rule);
  json["coverage"] = patch.coverage;
  json["evidence"] = evidence_of(patch, hardening);
  json["blocked"] = patch.blocked();
  json["blocked_rows"] = blocked_rows(patch);
  json["loosened"] = patch.was_loosened();
  json["false_block_bound"] = false_block_bound(patch, hardening);
  return json;
}

}  // namespace

std::string patch_section(const Hardening& hardening) {
  if (hardening.patches.empty()) return {};
  std::string text =
      "\n-- Proposed by satbo harden. Each bars all that it describes, honest or not: read it before you "
      "ship it.\n";
  for (const Patch& patch : hardening.patches) {
    text += "\n" + wrapped(evidence_of(patch, hardening), "-- ") +
            wrapped(backtest_of(patch, hardening), "-- ") + print(patch.rule) + "\n";
  }
  return text;
}

std::string hardening_text(const Hardening& hardening, const std::string& path) {
  std::string text = fmt::format("Learnt from {}", count_of(hardening.earlier_rows, "accepted row"));
  text += hardening.later_rows > 0 ? fmt::format(", and backtested on the {} that follow {}.",
                                                 with_commas(hardening.later_rows), hardening.basis)
                                   : ", with none left for a backtest.";
  text = wrapped(text, "");
  if (!hardening.patches.empty()) {
    std::vector<std::vector<std::string>> table{{"Closes", "Blocked", "At most", "Patch"}};
    for (const Patch& patch : hardening.patches) {
      table.push_back(
          {percent(patch.coverage), blocked_cell(patch),
           hardening.later_rows == 0 ? "unknown" : bound_as_percent(false_block_bound(patch, hardening)),
           print(patch.rule) + (patch.was_loosened() ? "  -- loosened" : "")});
    }
    text += "\n" + columns(table, "");
    text += "\n" + wrapped(
                       "Closes: the share of traffic exposed. Blocked: later rows that the patch blocked as "
                       "first learnt. At most: its false-block rate, with 95% confidence.",
                       "");
  }
  if (!hardening.dropped.empty()) {
    std::vector<std::vector<std::string>> table;
    for (const Patch& patch : hardening.dropped) table.push_back({blocked_cell(patch), print(patch.rule)});
    text += "\nDropped for blocking later rows:\n" + columns(table, "");
  }
  const std::size_t added = hardening.patches.size();
  text +=
      "\n" +
      wrapped(added == 0
                  ? fmt::format("Nothing to add: {} holds the rules as they were.", path)
                  : fmt::format(
                        "Wrote {}: the {}, then {} {}. They are proposals: read them before you ship them.",
                        path, count_of(hardening.original.rules.size(), "rule"), added,
                        added == 1 ? "patch" : "patches"),
              "");
  return hardening.caveat.empty() ? text : text + wrapped(hardening.caveat, "");
}

Json hardening_json(const Hardening& hardening) {
  Json json;
  json["schema"] = 1;
  json["earlier_rows"] = hardening.earlier_rows;
  json["later_rows"] = hardening.later_rows;
  json["complete"] = hardening.caveat.empty();
  json["patches"] = json["dropped"] = Json::array();
  for (const Patch& patch : hardening.patches) json["patches"].push_back(patch_json(patch, hardening));
  for (const Patch& patch : hardening.dropped) json["dropped"].push_back(patch_json(patch, hardening));
  return json;
}

}  // namespace satbo::report
