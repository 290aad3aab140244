#include "audit/audit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/findings/allows.hpp"
#include "audit/findings/decisions.hpp"
#include "audit/findings/patches.hpp"
#include "audit/findings/stake.hpp"
#include "audit/findings/titles.hpp"
#include "audit/history/history.hpp"
#include "audit/history/own_row.hpp"
#include "audit/nomination.hpp"
#include "audit/proof/replay.hpp"
#include "audit/ranking.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "log/memory.hpp"
#include "log/verdicts.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/window.hpp"

namespace satbo::audit {
namespace {

/// Every count of a log applies all the rules again. Where they are many, a copy of a file's rows that pass
/// is worth its memory.
std::unique_ptr<log::Table> honest_rows(const rules::RuleSet& rules, log::Log& log,
                                        const Settings& settings) {
  constexpr std::size_t kRulesWorthACopy = 100;
  const log::Table* file = log.in_memory();
  if (file == nullptr || rules.rules.size() < kRulesWorthACopy) return nullptr;
  return std::make_unique<log::Table>(file->filter(honest_acceptance(rules, settings)));
}

class Audit {
 public:
  /// `rules` are those `written`, with each row's own part split off its windows.
  Audit(const rules::RuleSet& written, const rules::RuleSet& rules, log::Log& log, const Settings& settings,
        const Notices& notices)
      : written_(written),
        whole_(log),
        honest_(honest_rows(rules, log, settings)),
        log_(honest_ ? *honest_ : log),
        settings_(settings),
        notices_(notices),
        allowance_(log, settings),
        deadline_(allowance_.deadline()),
        survey_(allowance_.ask([&] { return survey_log(rules, log_, honest_ != nullptr, settings); })),
        provers_(survey_, settings.threads),
        report_{.rules = rules,
                .history_schema = rules.schema,
                .rows = honest_ ? log.in_memory()->size() : survey_.profile.all_rows,
                .accepted = survey_.profile.rows,
                .fields = tampered_fields(survey_, settings),
                .amount = survey_.amount,
                .time_field = survey_.timeline.field,
                .sample = survey_.sample.evened()} {}

  Report run() {
    if (settings_.bad) fetch_bad_rows();
    leads_ = nominate(survey_, log_, bad(), provers_, allowance_, settings_, notices_, report_);
    notices_.progress("Replaying");
    report_.completeness.unreplayed = allowance_.ask([&] {
      return replay(all_gaps(), survey_, log_, allowance_.scans() > 0, whole_.has_row_numbers(),
                    settings_.threads);
    });
    drop_if([](const Gap& gap) { return gap.example.row.empty(); });
    report_.has_more_gaps =
        rank(report_.gaps, survey_.rules, provers_.for_field(0), settings_.top) || report_.has_more_gaps;
    make_findings();
    look_into_statements();
    report_.seconds_left = deadline_.seconds_left();
    report_.queries = whole_.queries() > 0       ? whole_.queries()
                      : allowance_.is_budgeted() ? allowance_.rounds_used()
                                                 : 0;
    if (survey_.profile.rows == 0) {
      notices_.warn(report_.rows == 0      ? "the log has no rows, so nothing was audited"
                    : report_.accepted > 0 ? "every accepted row is labelled bad, so nothing was audited"
                                           : "the rules accept no row of the log, so nothing was audited");
    }
    return std::move(report_);
  }

 private:
  const Sample* bad() const { return bad_ ? &*bad_ : nullptr; }

  void fetch_bad_rows() {
    const rules::Expr passed = rules::all_of({settings_.bad, acceptance(survey_.rules)});
    const Count rows = whole_.count({passed})[0];
    report_.bad = rows;
    report_.accepted += rows;
    report_.bad_sample = whole_.sample(passed, rows, settings_.sample_rows);
    bad_.emplace(report_.bad_sample);
  }

  std::vector<Gap*> all_gaps() {
    std::vector<Gap*> all;
    for (Gap& gap : report_.gaps) all.push_back(&gap);
    for (Lead& lead : leads_) {
      for (Gap& proof : lead.proofs) all.push_back(&proof);
    }
    return all;
  }

  template <class Test>
  void drop_if(Test test) {
    std::erase_if(report_.gaps, test);
    for (Lead& lead : leads_) std::erase_if(lead.proofs, test);
  }

  void make_findings() {
    std::vector<Finding>& findings = report_.findings = gather_decisions(std::move(leads_), survey_);
    for (Finding& finding : findings) {
      finding.patches = compose_patches(finding.leads, survey_.rules.schema);
      finding.narrowed_allows = narrowed_allows(survey_.rules, finding.patches);
      if (const auto& waiver = finding.witness().hole.waiver)
        std::erase_if(finding.narrowed_allows,
                      [&](const rules::Rule& allow) { return allow.name != waiver->allow_name; });
      finding.title = title_of(finding, survey_.rules.schema);
    }
    // The last scan is for the histories, without which some findings would be missing.
    const bool may_scan = allowance_.scans() > 1 ||
                          (allowance_.scans() == 1 && !may_have_histories(written_, survey_, settings_));
    allowance_.ask([&] {
      measure_stakes(findings, survey_, may_scan ? &log_ : nullptr, bad(), report_.bad.value_or(0));
    });
    if (settings_.reads_histories) add_history();
    std::erase_if(findings, [&](const Finding& finding) {
      return report_.share(finding.exposed.rows) < settings_.min_coverage;
    });
    order_findings(findings, survey_, bad(), settings_.sort_by_coverage);
    attach_gaps(findings, report_.gaps);
    RuleNames names(survey_.rules);
    for (Finding& finding : findings) {
      for (rules::Rule& patch : finding.patches) patch.name = names.claim(patch.name);
    }
  }

  void add_history() {
    notices_.progress("Reading the accounts' histories");
    History history = look_into_history(written_, survey_, whole_, report_.rows, settings_, deadline_,
                                        allowance_.scans() > 0);
    report_.completeness.add({.out_of_time = history.ran_out_of_time});
    if (history.was_skipped)
      notices_.warn("no scan is left to read the accounts' histories; allow more --max-queries");
    for (const CounterColumn& counter : history.counters) doubt_proofs_past(counter);
    share_windows(history.schema, report_.history_schema);
    std::ranges::move(history.findings, std::back_inserter(report_.findings));
  }

  /// The proofs took the column for a constant.
  void doubt_proofs_past(const CounterColumn& counter) {
    notices_.warn(
        fmt::format("the column '{}' counts other rows, but the audit can't make it follow a change, so gaps "
                    "in the fields "
                    "that it counts may be false. Add this to the rules:\n{}",
                    survey_.rules.schema[counter.field].name, counter.statement));
    const auto doubt = [&](Gap& gap) {
      const auto is_moved = [&](std::size_t field) { return gap.change->moves(field); };
      gap.proved = gap.proved && std::ranges::none_of(counter.inputs, is_moved);
    };
    std::ranges::for_each(report_.gaps, doubt);
    for (Finding& finding : report_.findings) {
      for (Lead& lead : finding.leads) std::ranges::for_each(lead.proofs, doubt);
    }
  }

  /// What only rules with an ALLOW or a derived field have: ways around them, and columns that disagree.
  void look_into_statements() {
    const rules::RuleSet& set = survey_.rules;
    if (set.allows.empty() && set.definitions.fields.empty()) return;
    std::vector<rules::Expr> questions;
    for (const rules::Expr& derived : set.definitions.fields)
      questions.push_back(disagreement(derived, set.schema));
    questions.push_back(negate(acceptance(set)));
    std::vector<Count> counts =
        allowance_.scans() > 0 ? whole_.count(questions) : std::vector<Count>(questions.size());
    const Count rejected = counts.back();
    counts.pop_back();
    log::warn_of_disagreement(set, counts, notices_);
    if (!can_be_evaded(set) || deadline_.passed()) return;
    const std::shared_ptr<log::Table> rows =
        rejected > 0 && allowance_.scans() > 0 ? whole_.sample(questions.back(), rejected, kRejectedRowsTried)
                                               : nullptr;
    report_.evasions = find_evasions(survey_, report_.fields, rows.get(), whole_.has_row_numbers());
  }

  const rules::RuleSet& written_;
  log::Log& whole_;
  std::unique_ptr<log::Table> honest_;
  /// The one of those two that is searched.
  log::Log& log_;
  const Settings& settings_;
  const Notices& notices_;
  Allowance allowance_;
  const Deadline& deadline_;
  Survey survey_;
  Provers provers_;
  Report report_;
  std::optional<Sample> bad_;
  std::vector<Lead> leads_;
};

Report audit_nearby(const rules::RuleSet& written, const rules::RuleSet& rules, log::Log& log,
                    const Settings& settings, const Notices& notices) {
  const std::shared_ptr<log::Log> copy = log.local_copy(log::memory_for_rows(settings.memory));
  return Audit(written, rules, copy ? *copy : log, settings, notices).run();
}

}  // namespace

Report audit_log(const rules::RuleSet& rules, log::Log& log, const Settings& settings,
                 const Notices& notices) {
  notices.progress("Surveying the log");
  if (!has_windows(rules.schema)) return audit_nearby(rules, rules, log, settings, notices);
  const OwnRowRules split = split_off_own_row(rules);
  std::vector<std::string> pinned;
  pinned.reserve(split.pinned.size());
  for (const std::size_t field : split.pinned) pinned.push_back(rules.schema[field].name);
  if (!pinned.empty()) {
    notices.warn(fmt::format(
        "no one-row gaps are sought in {}, since a change there alters which rows a window counts",
        join(pinned, ", ")));
  }
  const std::shared_ptr<log::Log> wider =
      split.rules.schema.size() > log.schema().size() ? log.with_windows(split.rules.schema) : nullptr;
  return audit_nearby(rules, split.rules, wider ? *wider : log, settings, notices);
}

}  // namespace satbo::audit
