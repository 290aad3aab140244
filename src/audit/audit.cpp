#include "audit/audit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/budget/rounds.hpp"
#include "audit/findings/allows.hpp"
#include "audit/findings/belief.hpp"
#include "audit/findings/decisions.hpp"
#include "audit/findings/patches.hpp"
#include "audit/findings/selection.hpp"
#include "audit/findings/stake.hpp"
#include "audit/findings/titles.hpp"
#include "audit/history/history.hpp"
#include "audit/history/own_row.hpp"
#include "audit/hole_search.hpp"
#include "audit/proof/draft.hpp"
#include "audit/proof/replay.hpp"
#include "audit/ranking.hpp"
#include "audit/relations/guess.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "log/verdicts.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {
namespace {

/// Every count of a log applies all the rules again. Where they are many, a copy of a file's rows that pass
/// is worth its memory.
std::unique_ptr<log::Table> honest_rows(const rules::RuleSet& rules, log::Log& log,
                                        const Settings& settings) {
  constexpr std::size_t kRulesWorthACopy = 100;
  const auto* file = dynamic_cast<const log::Table*>(&log);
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
        deadline_(settings.time_limit_seconds),
        survey_(survey_log(rules, log_, honest_ != nullptr, settings)),
        provers_(survey_, settings.threads),
        report_{.rules = rules,
                .history_schema = rules.schema,
                .rows = honest_ ? dynamic_cast<log::Table&>(log).size() : survey_.profile.all_rows,
                .accepted = survey_.profile.rows,
                .fields = tampered_fields(survey_, settings),
                .amount = survey_.amount,
                .time_field = survey_.timeline.field,
                .method = settings.method,
                .sample = survey_.sample.table()} {}

  Report run() {
    if (settings_.bad) fetch_bad_rows();
    const std::vector<Hole> holes = search();
    notices_.progress("Telling policy from habit");
    leads_ = select_leads(
        gather_leads(survey_, holes, find_dependencies(survey_, report_.fields, settings_, deadline_),
                     report_.fields),
        survey_, bad());
    std::ranges::move(waived_rules(survey_, report_.fields), std::back_inserter(leads_));
    report_.completeness.add({.out_of_time = deadline_.passed()});
    notices_.progress("Proving");
    prove_leads();
    notices_.progress("Counting");
    count();
    notices_.progress("Replaying");
    report_.completeness.unreplayed = replay(all_gaps(), survey_, log_, scans_left() > 0, settings_.threads);
    drop_if([](const Gap& gap) { return gap.example.row.empty(); });
    report_.has_more_gaps =
        rank(report_.gaps, survey_.rules, provers_.for_field(0), settings_.top) || report_.has_more_gaps;
    make_findings();
    look_into_statements();
    if (log_.queries() > 0) report_.queries = log_.queries();
    if (survey_.profile.rows == 0) {
      notices_.warn(report_.rows == 0      ? "the log has no rows, so nothing was audited"
                    : report_.accepted > 0 ? "every accepted row is labelled bad, so nothing was audited"
                                           : "the rules accept no row of the log, so nothing was audited");
    }
    return std::move(report_);
  }

 private:
  std::size_t scans_left() const {
    return log_.queries() == 0 ? SIZE_MAX
                               : settings_.max_queries - std::min(settings_.max_queries, log_.queries());
  }

  const Sample* bad() const { return bad_ ? &*bad_ : nullptr; }

  void fetch_bad_rows() {
    const rules::Expr passed = rules::all_of({settings_.bad, acceptance(survey_.rules)});
    const Count rows = whole_.count({passed})[0];
    report_.bad = rows;
    report_.accepted += rows;
    report_.bad_sample = whole_.sample(passed, rows, settings_.sample_rows);
    bad_.emplace(report_.bad_sample);
  }

  /// Leaves the report's gaps proved, and for a budgeted method counted too.
  std::vector<Hole> search() {
    std::optional<log::Groups> groups;
    if (settings_.method == "auto" || settings_.method == "exact") {
      if (survey_.is_complete || scans_left() >= 2) groups = group_log(survey_, log_);
      if (!groups && settings_.method == "exact") {
        throw InputError(
            scans_left() >= 2
                ? "the grouped counts of this log are too large to fetch; use --method adaptive"
                : "--max-queries leaves too few scans for --method exact; allow 6, or use --method "
                  "adaptive");
      }
      report_.method = groups ? "exact" : "adaptive";
    }
    if (!groups) {
      // The last scan counts the findings.
      Settings rounds = settings_;
      if (log_.queries() > 0 && scans_left() > 1) --rounds.max_queries;
      return run_rounds(survey_, log_, provers_, rounds, deadline_, notices_, report_);
    }
    HoleSearch found = find_holes(survey_, std::move(*groups), settings_, deadline_, notices_);
    report_.completeness.add(found.completeness);
    Drafts drafts = draft_gaps(survey_, found.holes, provers_, settings_, deadline_);
    report_.gaps = std::move(drafts.gaps);
    report_.has_more_gaps = drafts.has_more;
    return std::move(found.holes);
  }

  /// Many of their holes have been proved as gaps already.
  void prove_leads() {
    std::vector<const Hole*> holes;
    std::vector<Lead*> owners;
    std::unordered_multimap<rules::Expr, const Gap*, rules::ExprHash, rules::ExprEqual> proved;
    for (const Gap& gap : report_.gaps) proved.emplace(precedent_of(gap.hole, survey_.rules.schema), &gap);
    for (Lead& lead : leads_) {
      for (const Hole& hole : lead.holes) {
        const auto [first, end] = proved.equal_range(precedent_of(hole, survey_.rules.schema));
        const auto twin =
            std::find_if(first, end, [&](const auto& entry) { return entry.second->field() == hole.field; });
        if (twin != end && survey_.ways[hole.field].is_plain() && !hole.waiver) {
          lead.proofs.push_back(*twin->second);
        } else if (!deadline_.passed() || &hole == &lead.holes[0]) {
          holes.push_back(&hole);
          owners.push_back(&lead);
        }
      }
    }
    std::vector<std::vector<Gap>> proofs = draft_each(survey_, holes, provers_, settings_);
    for (std::size_t i = 0; i < proofs.size(); ++i)
      std::ranges::move(proofs[i], std::back_inserter(owners[i]->proofs));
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

  void count() {
    std::vector<Gap*> uncounted = all_gaps();
    std::erase_if(uncounted, [](const Gap* gap) { return gap->covered > 0; });
    if (!uncounted.empty() && (survey_.is_complete || scans_left() > 0)) {
      std::vector<rules::Expr> questions;
      for (const Gap* gap : uncounted)
        std::ranges::copy(questions_for(*gap, survey_), std::back_inserter(questions));
      const std::vector<Count> answers =
          (survey_.is_complete ? *survey_.sample.table() : log_).count(questions);
      for (std::size_t i = 0; i < uncounted.size(); ++i)
        settle(*uncounted[i], &answers[i * kQuestionsPerGap]);
    } else {
      report_.completeness.unasked += uncounted.size();
    }
    std::erase_if(report_.gaps, [&](const Gap& gap) {
      return !is_unprecedented(gap, settings_.tolerance) ||
             report_.share(gap.covered) < settings_.min_coverage;
    });
    drop_if([&](const Gap& gap) {
      const bool are_exceptions =
          gap.hole.is_relation() &&
          static_cast<double>(gap.precedents) <= exceptions_allowed(static_cast<double>(gap.hole.support));
      return gap.covered == 0 || !(are_exceptions || is_unprecedented(gap, settings_.tolerance));
    });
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
    measure_stakes(findings, survey_, log_, bad(), report_.bad.value_or(0));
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
    History history =
        look_into_history(written_, survey_, whole_, report_.rows, settings_, deadline_, scans_left() > 0);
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
        scans_left() > 0 ? whole_.count(questions) : std::vector<Count>(questions.size());
    const Count rejected = counts.back();
    counts.pop_back();
    log::warn_of_disagreement(set, counts, notices_);
    if (!can_be_evaded(set) || deadline_.passed()) return;
    const std::shared_ptr<log::Table> rows =
        rejected > 0 && scans_left() > 0 ? whole_.sample(questions.back(), rejected, kRejectedRowsTried)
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
  Deadline deadline_;
  Survey survey_;
  Provers provers_;
  Report report_;
  std::optional<Sample> bad_;
  std::vector<Lead> leads_;
};

}  // namespace

Report audit_log(const rules::RuleSet& rules, log::Log& log, const Settings& settings,
                 const Notices& notices) {
  notices.progress("Surveying the log");
  if (!has_windows(rules.schema)) return Audit(rules, rules, log, settings, notices).run();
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
  return Audit(rules, split.rules, wider ? *wider : log, settings, notices).run();
}

}  // namespace satbo::audit
