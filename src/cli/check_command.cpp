#include <fmt/core.h>

#include <memory>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/log_options.hpp"
#include "cli/outputs.hpp"
#include "cli/row_lister.hpp"
#include "cli/rule_input.hpp"
#include "log/file_log.hpp"
#include "report/check_report.hpp"
#include "report/sarif.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

struct CheckOptions {
  std::string rules;
  EngineFlags engine;
  LogOptions log;
  std::string sarif_path;
  RowListing listing;
  std::string by;
  std::string time_field;
  std::string amount;
  std::string html_path;
  bool fail_on_reject = false;
  bool fail_on_watch = false;
};

void check_usage(const CheckOptions& options) {
  check_outputs({options.sarif_path, options.html_path}, {options.rules, options.log.location});
  if (options.by.empty() && !(options.time_field + options.amount + options.html_path).empty())
    throw InputError("--time-field, --amount and --html need --by day, week or month");
  if (!options.by.empty() && options.listing.any())
    throw InputError("--by counts rows, and --rows and its like list them; choose one");
}

/// The timeline's fields are read as a rule's would be. While one is still to be found, every column is.
OpenLog open_for_check(const CheckOptions& options, const Notices& notices) {
  rules::RuleFile file =
      options.engine.load(options.rules, options.log, options.fail_on_reject, notices).file;
  for (const auto& [name, type] : {std::pair(options.time_field, rules::Type::Timestamp),
                                   std::pair(options.amount, rules::Type::Number)}) {
    if (name.empty()) continue;
    const rules::Expr field = rules::Expander(file.source, file.definitions)
                                  .expand(rules::make({.op = rules::Op::Field, .name = name}));
    file.also_read.push_back(compare(rules::Op::Less, field, literal(rules::Number(0), type)));
  }
  const bool searches = !options.by.empty() && (options.time_field.empty() || options.amount.empty());
  try {
    return open_log(file, options.log, searches ? LogUse::Explore : LogUse::Count, notices);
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

/// A gate with nothing to judge by has shown nothing.
int check_gates(const CheckOptions& options, const rules::RuleSet& set, const log::VerdictCounts& counts) {
  if (options.fail_on_reject && set.rules.empty())
    return trip_gate("--fail-on-reject", "there is no RULE to judge by");
  if (options.fail_on_watch && set.watches.empty())
    return trip_gate("--fail-on-watch", "there is no WATCH to judge by");
  if (options.fail_on_reject && counts.accepted < counts.rows) return kGateTripped;
  if (options.fail_on_watch && counts.watched > 0)
    return trip_gate("--fail-on-watch", "a watch reports " + count_of(counts.watched, "accepted row"));
  return kDone;
}

int run_check(const CheckOptions& options) {
  check_usage(options);
  const Notices notices = console_notices();
  const OpenLog open = open_for_check(options, notices);
  const rules::RuleSet& set = open.rules;
  const bool lists = options.listing.any();
  const std::optional<review::Timeline> timeline =
      options.by.empty() ? std::nullopt : std::optional(trace_log(open, options));
  const log::VerdictCounts counts = timeline ? timeline->totals
                                    : lists  ? list_rows(set, *open.log, options.listing)
                                             : log::count_verdicts(set, *open.log);
  if (set.rules.empty() && set.watches.empty()) notices.warn(set.source.name + ": there are no rules");
  log::warn_of_disagreement(set, counts.disagreeing, notices);
  if (counts.rows == 0)
    notices.warn(options.log.where.empty() ? "the log has no rows" : "no row meets --where");
  if (!options.sarif_path.empty()) write_file(options.sarif_path, report::check_sarif(counts, set));
  if (timeline && !options.html_path.empty())
    write_file(options.html_path, report::timeline_html(set, *timeline));
  if (options.listing.json) {
    print_data(fmt::format("{}{}{}}}", lists ? "" : R"({"schema": 1, )", report::check_json_keys(set, counts),
                           timeline ? ",\n " + report::timeline_json_key(set, *timeline) : ""));
  } else if (!lists) {
    print_text(report::check_text(set, counts) + (timeline ? report::timeline_text(set, *timeline) : ""));
  }
  return check_gates(options, set, counts);
}

}  // namespace

Command check_command() {
  auto options = std::make_shared<CheckOptions>();
  Command command{
      .name = "check",
      .summary = "Count what each rule passes and rejects in a log",
      .details =
          "A rule is Not Trigger unless its IF is true, Not Pass if its body is then false, and otherwise "
          "Pass.\n"
          "A row is accepted when an ALLOW is true of it, or no RULE gives Not Pass. A WATCH never "
          "rejects.\n\n"
          "Examples:\n"
          "  satbo check bank.rules bank.csv\n"
          "  satbo check bank.rules bank.csv --rejected > rejected.csv\n"
          "  satbo check payments.rules payments.csv --by week --html weeks.html",
      .options = {{"RULES", &options->rules, "The rule file, SQL constraints, or another engine's rules", "",
                   true},
                  {"LOG", &options->log.location,
                   "CSV or JSON Lines, a database URL, or - for standard input", "", true},
                  {"--rows", &options->listing.all, "List every row's verdicts: as CSV, or within the JSON"},
                  {"--rejected", &options->listing.rejected, "The same, for the rejected rows alone"},
                  {"--watched", &options->listing.watched,
                   "The same, for the accepted rows that a watch reports"},
                  {"--disagreeing", &options->listing.disagreeing,
                   "The same, for the rows in which a column differs from its derived field"},
                  {.names = "--by",
                   .target = &options->by,
                   .help = "Show hits and volume over time",
                   .choices = {"day", "week", "month"}},
                  {"--time-field", &options->time_field,
                   "The date or timestamp for --by; by default found from the values", "FIELD"},
                  {"--amount", &options->amount,
                   "The number that --by adds up; by default found from the values", "FIELD"},
                  {"--html", &options->html_path, "With --by, also write a page of plots", "FILE"},
                  {"--fail-on-reject", &options->fail_on_reject, "Exit with status 1 if any row is rejected"},
                  {"--fail-on-watch", &options->fail_on_watch,
                   "Exit with status 1 if a watch reports an accepted row"},
                  sarif_option(options->sarif_path),
                  {"--json", &options->listing.json, "Print JSON"}},
      .run = [options] { return run_check(*options); }};
  options->engine.add_flags(command.options);
  options->log.add_flags(command.options);
  return command;
}

}  // namespace satbo::cli
