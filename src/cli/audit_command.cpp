#include <nlohmann/json.hpp>

#include <algorithm>

#include "audit/audit.hpp"
#include "base/files.hpp"
#include "cli/audit_gates.hpp"
#include "cli/audit_options.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "cli/rule_input.hpp"
#include "report/audit_json.hpp"
#include "report/audit_text.hpp"
#include "report/baseline_report.hpp"
#include "report/html/page.hpp"
#include "report/native_report.hpp"
#include "report/sarif.hpp"
#include "report/synthetic.hpp"

namespace satbo::cli {
namespace {

constexpr std::size_t kMostGapsAField = 1000;

struct AuditCommand {
  AuditOptions shared;
  AuditGates gates;
  std::int64_t top = 0;
  std::int64_t rounds = shared.settings.rounds;
  std::int64_t batch = shared.settings.batch;
  std::string synthetic_path;
  std::int64_t synthetic_rows = 1000;
  std::string html_path;
  std::string sarif_path;
  std::string sort = "stake";
  bool full = false;
  bool redact = false;

  audit::Settings settings_for(const rules::RuleSet& set) const {
    audit::Settings settings = shared.settings_for(set);
    settings.quote_identifiers = !redact;
    settings.sort_by_coverage = sort == "coverage";
    // Accepted gaps must not crowd a new one out of the list.
    if (gates.uses_baseline()) settings.top = kMostGapsAField;
    if (top > 0) settings.top = static_cast<std::size_t>(top);
    settings.rounds = static_cast<int>(rounds);
    settings.batch = static_cast<int>(batch);
    return settings;
  }

  /// Why finding no new gap would mean nothing, if it would.
  std::string why_cut_short(const audit::Report& result) const {
    if (result.sample->size() == 0) return "no row is accepted, so nothing was audited";
    if (result.completeness.unasked + result.completeness.unreplayed > 0 && !result.completeness.budgeted)
      return "some gaps could not be counted or replayed; allow more --max-queries";
    if (result.completeness.out_of_time)
      return "the time limit ended the search; allow more with --time-limit";
    const bool hides = gates.uses_baseline() || std::ranges::all_of(result.gaps, &audit::Gap::shallow);
    return top > 0 && hides && result.has_more_gaps ? "--top may have left a gap out" : "";
  }

  void print(const audit::Report& result, const review::Triage& triage,
             const std::optional<audit::Synthetic>& synthetic,
             const std::vector<review::Native>& natives) const {
    if (shared.json) {
      nlohmann::ordered_json json = report::audit_json(result, redact);
      report::add_native_json(natives, json);
      if (synthetic) json["synthetic"] = report::synthetic_json(*synthetic);
      if (!gates.baseline_path.empty()) report::add_baseline_json(result, triage, json);
      return print_data(report::to_text(json));
    }
    print_text(report::audit_text(result, {.redact = redact, .full = full, .natives = natives}) +
               (gates.baseline_path.empty() ? "" : "\n" + report::baseline_text(result, triage)) +
               (synthetic ? "\n" + report::synthetic_text(*synthetic, synthetic_path) : ""));
  }

  int run() const {
    check_outputs({synthetic_path, html_path, sarif_path, gates.write_path},
                  {shared.rules, shared.log.location});
    check_outputs({synthetic_path, html_path, sarif_path}, {gates.baseline_path});
    const Notices notices = console_notices();
    const review::Baseline baseline = gates.load_baseline(notices);
    const importers::Imported imported = shared.engine.load(shared.rules, shared.log, true, notices);
    const OpenLog open = open_log(imported.file, shared.log, LogUse::Explore, notices);
    const audit::Settings settings = settings_for(open.rules);
    const audit::Report result = audit::audit_log(open.rules, *open.log, settings, notices);
    const std::string cut_short = why_cut_short(result);
    const review::Triage triage = review::triage(result, baseline);
    const std::vector<review::Native> natives = review::in_native_terms(result, imported.outline);

    std::optional<audit::Synthetic> synthetic;
    if (!synthetic_path.empty()) {
      synthetic =
          audit::synthesize(result, *open.log, static_cast<std::size_t>(synthetic_rows), settings.seed);
      write_file(synthetic_path, report::synthetic_csv(*synthetic, open.rules.schema));
    }
    if (!html_path.empty()) write_file(html_path, report::audit_html(result, triage, redact, natives));
    if (!sarif_path.empty()) write_file(sarif_path, report::audit_sarif(result, triage, gates.with_shallow));
    print(result, triage, synthetic, natives);
    const bool whole = !result.completeness.budgeted && cut_short.empty() && settings.min_coverage == 0;
    gates.keep_baseline(result, triage, whole, notices);
    return gates.verdict(result, triage, cut_short, notices);
  }
};

}  // namespace

Command audit_command() {
  auto command = std::make_shared<AuditCommand>();
  Command audit{
      .name = "audit",
      .summary = "Find the one-field changes that no rule catches, with a patch for each",
      .details =
          "A gap is a change to one field that every rule lets through, and that no accepted row of the log "
          "resembles.\n"
          "A finding gathers the gaps that one decision closes. It is a question for the rules' owner, not "
          "proof of\n"
          "fraud; its patches are proposals.\n\n"
          "Examples:\n"
          "  satbo audit payments.rules payments.csv\n"
          "  satbo audit payments.rules payments.csv --tamper amount --json\n"
          "  satbo audit payments.rules postgresql://host/db --table payments --max-queries 15",
      .options = command->shared.with(
          {{"--top",
            &command->top,
            "The most gaps to list for each field; by default 10, or all with a baseline. Findings are never "
            "cut",
            "N",
            false,
            {},
            {{1, kMostGapsAField}}},
           {"--full", &command->full, "Tell every finding in full, then the gaps that belong to none"},
           {"--sort",
            &command->sort,
            "The order of the findings: by evidence and money, or the paper's",
            "KEY",
            false,
            {"stake", "coverage"}},
           {"--html", &command->html_path, "Also write a report as one page that works offline", "FILE"},
           sarif_option(command->sarif_path),
           {"--redact", &command->redact, "Leave the example rows out"},
           {"--method",
            &command->shared.settings.method,
            "auto is exact wherever the grouped counts can be fetched, else adaptive",
            "NAME",
            false,
            {"auto", "exact", "adaptive", "sat-bo"}},
           {"--rounds",
            &command->rounds,
            "For adaptive and sat-bo: rounds of questions, one scan each",
            "N",
            false,
            {},
            {{1, 1000}}},
           {"--batch",
            &command->batch,
            "For adaptive and sat-bo: candidates a field and round",
            "N",
            false,
            {},
            {{1, 1000}}},
           {"--synthetic", &command->synthetic_path,
            "Write tampered transactions as CSV, for your own staging system", "FILE"},
           {"--synthetic-rows", &command->synthetic_rows, "How many, at most", "N", false, {}, {{1, 1e6}}}}),
      .run = [command] { return command->run(); }};
  std::ranges::copy(command->gates.flags(), std::back_inserter(audit.options));
  return audit;
}

}  // namespace satbo::cli
