#include "tasks/check.hpp"

#include <fmt/core.h>

#include "log/file_log.hpp"
#include "report/check_report.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {
namespace {

/// The timeline's fields are read as a rule's would be. While one is still to be found, every column is.
OpenLog open_for_check(const CheckRequest& request, const Notices& notices) {
  const CheckOptions& options = request.options;
  rules::RuleFile file = load_rules(request.rules, request.log, request.needs_outcome, notices).file;
  for (const auto& [name, type] : {std::pair(options.time_field, rules::Type::Timestamp),
                                   std::pair(options.amount, rules::Type::Number)}) {
    if (name.empty()) continue;
    const rules::Expr field = rules::Expander(file.source, file.definitions)
                                  .expand(rules::make({.op = rules::Op::Field, .name = name}));
    file.also_read.push_back(compare(rules::Op::Less, field, literal(rules::Number(0), type)));
  }
  const bool searches = !options.by.empty() && (options.time_field.empty() || options.amount.empty());
  try {
    return open_log(file, request.log, searches ? LogUse::Explore : LogUse::Count, notices);
  } catch (const log::UnknownField& unknown) {
    if (unknown.field != options.time_field && unknown.field != options.amount) throw;
    throw InputError((unknown.field == options.amount ? "--amount: " : "--time-field: ") +
                     unknown.explanation);
  }
}

review::Timeline trace_log(const OpenLog& open, const CheckOptions& options) {
  using review::Period;
  const Period period = options.by == "day"    ? Period::Day
                        : options.by == "week" ? Period::Week
                                               : Period::Month;
  return trace(open.rules, *open.log, period,
               review::choose_timeline_fields(open.rules, *open.log, options.time_field, options.amount));
}

}  // namespace

std::string Checked::json() const {
  return fmt::format("{}{}{}}}", has_listed_rows ? "" : R"({"schema": 1, )",
                     report::check_json_keys(rules, counts),
                     timeline ? ",\n " + report::timeline_json_key(rules, *timeline) : "");
}

std::string Checked::text() const {
  return report::check_text(rules, counts) + (timeline ? report::timeline_text(rules, *timeline) : "");
}

Checked run_check(const CheckRequest& request, const Notices& notices) {
  const CheckOptions& options = request.options;
  validate(options);
  if (options.by.empty() && !(options.time_field + options.amount).empty())
    throw InputError("--time-field and --amount need --by day, week or month");
  if (!options.by.empty() && request.listing.any())
    throw InputError("--by counts rows, and --rows and its like list them; choose one");
  const OpenLog open = open_for_check(request, notices);
  const rules::RuleSet& set = open.rules;
  Checked checked{.rules = set, .has_listed_rows = request.listing.any()};
  if (!options.by.empty()) checked.timeline = trace_log(open, options);
  checked.counts = checked.timeline          ? checked.timeline->totals
                   : checked.has_listed_rows ? list_rows(set, *open.log, request.listing)
                                             : log::count_verdicts(set, *open.log);
  if (set.rules.empty() && set.watches.empty()) notices.warn(set.source.name + ": there are no rules");
  log::warn_of_disagreement(set, checked.counts.disagreeing, notices);
  if (checked.counts.rows == 0)
    notices.warn(request.log.where.empty() ? "the log has no rows" : "no row meets --where");
  return checked;
}

}  // namespace satbo::tasks
