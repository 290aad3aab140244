#include <algorithm>

#include "base/files.hpp"
#include "cli/arguments.hpp"
#include "cli/audit_gates.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/first_rules.hpp"
#include "cli/outputs.hpp"
#include "report/audit_json.hpp"
#include "report/baseline_report.hpp"
#include "report/sarif.hpp"
#include "report/synthetic.hpp"
#include "tasks/audit.hpp"

namespace satbo::cli {
namespace {

struct AuditCommand {
  /// --top is 0 until it is given, as its default depends on the baseline.
  tasks::AuditRequest request{.options = {.top = 0}};
  AuditGates gates;
  std::string synthetic_path;
  std::size_t synthetic_rows = 1000;
  std::string html_path;
  std::string sarif_path;
  bool full = false;
  bool json = false;

  tasks::AuditRequest settled_request() const {
    tasks::AuditRequest settled = request;
    // Accepted gaps must not crowd a new one out of the list.
    if (request.options.top == 0)
      settled.options.top = gates.uses_baseline() ? tasks::kMostGapsAField : AuditOptions().top;
    return settled;
  }

  /// Why finding no new gap would mean nothing, if it would.
  std::string why_cut_short(const audit::Report& result) const {
    if (result.sample->size() == 0) return "no row is accepted, so nothing was audited";
    if (result.completeness.unasked + result.completeness.unreplayed > 0 && !result.completeness.budgeted)
      return "some gaps could not be counted or replayed; allow more --max-queries";
    if (result.completeness.out_of_time)
      return "the time limit ended the search; allow more with --time-limit";
    const bool hides = gates.uses_baseline() || std::ranges::all_of(result.gaps, &audit::Gap::shallow);
    return request.options.top > 0 && hides && result.has_more_gaps ? "--top may have left a gap out" : "";
  }

  void print(const tasks::Audited& audited, const review::Triage& triage,
             const std::optional<audit::Synthetic>& synthetic) const {
    if (json) {
      Json data = audited.json();
      if (synthetic) data["synthetic"] = report::synthetic_json(*synthetic);
      if (!gates.baseline_path.empty()) report::add_baseline_json(audited.report, triage, data);
      return print_data(report::to_text(data));
    }
    print_text(audited.text(full) +
               (gates.baseline_path.empty() ? "" : "\n" + report::baseline_text(audited.report, triage)) +
               (synthetic ? "\n" + report::synthetic_text(*synthetic, synthetic_path) : ""));
  }

  int run() {
    const bool has_rules = settle_rules_and_log(request.rules, request.log);
    check_outputs({synthetic_path, html_path, sarif_path, gates.write_path},
                  files_of(request.rules, request.log));
    check_outputs({synthetic_path, html_path, sarif_path}, {gates.baseline_path});
    const Notices notices = console_notices();
    const review::Baseline baseline = gates.load_baseline(notices);
    const tasks::Audited audited = run_audit(settled_request(), notices);
    const audit::Report& result = audited.report;
    const std::string cut_short = why_cut_short(result);
    const review::Triage triage = review::triage(result, baseline);

    std::optional<audit::Synthetic> synthetic;
    if (!synthetic_path.empty()) {
      synthetic = audit::synthesize(result, *audited.open.log, synthetic_rows, request.options.seed);
      write_file(synthetic_path, report::synthetic_csv(*synthetic, audited.open.rules.schema));
    }
    if (!html_path.empty()) write_file(html_path, audited.html(triage));
    if (!sarif_path.empty()) write_file(sarif_path, report::audit_sarif(result, triage, gates.with_shallow));
    print(audited, triage, synthetic);
    if (!has_rules) {
      const std::string advice = advise_newcomer(settled_request(), result);
      json ? notices.warn(advice) : print_text("\n" + advice + "\n");
    }
    const bool whole =
        !result.completeness.budgeted && cut_short.empty() && request.options.min_coverage == 0;
    gates.keep_baseline(result, triage, whole, notices);
    return gates.verdict(result, triage, cut_short, notices);
  }
};

}  // namespace

Command audit_command() {
  auto command = std::make_shared<AuditCommand>();
  tasks::AuditRequest& request = command->request;
  return {
      .name = "audit",
      .summary = "Find the one-field changes that no rule catches, with a patch for each",
      .details =
          "A gap is a change to one field that every rule lets through, and that no accepted row of the log "
          "resembles.\n"
          "A finding gathers the gaps that one decision closes. It is a question for the rules' owner, not "
          "proof of\n"
          "fraud; its patches are proposals.\n\n"
          "Examples:\n"
          "  satbo audit payments.csv\n"
          "  satbo audit payments.rules payments.csv\n"
          "  satbo audit payments.rules payments.csv --tamper amount --json\n"
          "  satbo audit payments.rules postgresql://host/db --table payments --max-queries 15",
      .options = with_log_and_any_rules(
          request.rules, request.log,
          tasks::options_of(request.options) +
              Options{
                  {"--full", &command->full, "Tell every finding in full, then the gaps that belong to none"},
                  json_option(command->json),
                  {"--html", &command->html_path, "Also write a report as one page that works offline",
                   "FILE"},
                  sarif_option(command->sarif_path),
                  {"--synthetic", &command->synthetic_path,
                   "Write tampered transactions as CSV, for your own staging system", "FILE"},
                  {"--synthetic-rows",
                   &command->synthetic_rows,
                   "How many, at most",
                   "N",
                   false,
                   {},
                   {{1, 1e6}}}} +
              command->gates.flags()),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
