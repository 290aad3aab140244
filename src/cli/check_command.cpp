#include <memory>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "report/check_report.hpp"
#include "report/sarif.hpp"
#include "satbo/error.hpp"
#include "tasks/check.hpp"

namespace satbo::cli {
namespace {

struct CheckCommand {
  tasks::CheckRequest request;
  std::string sarif_path;
  std::string html_path;
  bool fail_on_reject = false;
  bool fail_on_watch = false;

  /// A gate with nothing to judge by has shown nothing.
  int gate(const rules::RuleSet& set, const log::VerdictCounts& counts) const {
    if (fail_on_reject && set.rules.empty())
      return trip_gate("--fail-on-reject", "there is no RULE to judge by");
    if (fail_on_watch && set.watches.empty())
      return trip_gate("--fail-on-watch", "there is no WATCH to judge by");
    if (fail_on_reject && counts.accepted < counts.rows) return kGateTripped;
    if (fail_on_watch && counts.watched > 0)
      return trip_gate("--fail-on-watch", "a watch reports " + count_of(counts.watched, "accepted row"));
    return kDone;
  }

  int run() {
    check_outputs({sarif_path, html_path}, files_of(request.rules, request.log));
    if (request.options.by.empty() && !html_path.empty())
      throw InputError("the plots of --html need --by day, week or month");
    request.needs_outcome = fail_on_reject;
    request.listing.write = [](std::string_view rows) {
      clear_progress();
      write_output(rows);
    };
    const tasks::Checked checked = run_check(request, console_notices());
    if (!sarif_path.empty()) write_file(sarif_path, report::check_sarif(checked.counts, checked.rules));
    if (checked.timeline && !html_path.empty())
      write_file(html_path, report::timeline_html(checked.rules, *checked.timeline));
    if (request.listing.json) {
      print_data(checked.json());
    } else if (!checked.has_listed_rows) {
      print_text(checked.text());
    }
    return gate(checked.rules, checked.counts);
  }
};

}  // namespace

Command check_command() {
  auto command = std::make_shared<CheckCommand>();
  tasks::CheckRequest& request = command->request;
  return {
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
      .options = with_rules_and_log(
          request.rules, request.log,
          options_of(request.listing) + tasks::options_of(request.options) +
              Options{
                  {"--html", &command->html_path, "With --by, also write a page of plots", "FILE"},
                  {"--fail-on-reject", &command->fail_on_reject, "Exit with status 1 if any row is rejected"},
                  {"--fail-on-watch", &command->fail_on_watch,
                   "Exit with status 1 if a watch reports an accepted row"},
                  sarif_option(command->sarif_path),
                  json_option(request.listing.json)}),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
