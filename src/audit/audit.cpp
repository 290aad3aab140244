#include "audit/audit.hpp"

#include <fmt/core.h>

#include "audit/budget/rounds.hpp"
#include "audit/hole_search.hpp"
#include "audit/proof/draft.hpp"
#include "audit/proof/replay.hpp"
#include "audit/ranking.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {
namespace {

void run_exact(const Survey& survey, log::Groups groups, log::Log& log, Prover& prover,
               const Settings& settings, const Deadline& deadline, const Notices& notices, Report& report) {
  HoleSearch search = find_holes(survey, std::move(groups), settings, deadline, notices);
  notices.progress("Proving");
  std::vector<Gap> drafts = draft_gaps(survey, std::move(search.holes), prover, settings, deadline);
  if (search.out_of_time || deadline.passed()) {
    report.caveat =
        "The time limit ended the search: these are the best gaps so far, and there may be others.";
  } else if (search.narrowed) {
    report.caveat =
        "The log offers too many conditions to combine them all: for each field, only those most related to "
        "it were combined.";
  }
  notices.progress("Counting");
  std::vector<rules::Expr> questions;
  for (const Gap& gap : drafts) std::ranges::copy(questions_for(gap, survey), std::back_inserter(questions));
  if (questions.empty()) return;
  const std::vector<Count> answers = (survey.is_complete ? *survey.sample.table() : log).count(questions);
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    if (settle(drafts[i], &answers[i * kQuestionsPerGap], settings.tolerance))
      report.gaps.push_back(std::move(drafts[i]));
  }
}

}  // namespace

Report audit_log(const rules::RuleSet& rules, log::Log& log, const Settings& settings,
                 const Notices& notices) {
  const Deadline deadline(settings.time_limit_seconds);
  notices.progress("Surveying the log");
  Survey survey = survey_log(rules, log, rules::truth(true), settings);
  Report report{.rules = rules,
                .rows = survey.profile.all_rows,
                .accepted = survey.profile.rows,
                .fields = tampered_fields(survey, settings),
                .method = settings.method,
                .sample = survey.sample.table()};
  const auto scans_left = [&] {
    return log.queries() == 0 ? SIZE_MAX
                              : settings.max_queries - std::min(settings.max_queries, log.queries());
  };

  std::optional<log::Groups> groups;
  if (settings.method == "auto" || settings.method == "exact") {
    if (survey.is_complete || scans_left() >= 2) groups = group_log(survey, log);
    if (!groups && settings.method == "exact") {
      throw InputError(
          scans_left() >= 2
              ? "the grouped counts of this log are too large to fetch; use --method adaptive"
              : "--max-queries leaves too few scans for --method exact; allow 6, or use --method adaptive");
    }
    report.method = groups ? "exact" : "adaptive";
  }
  Prover prover(survey);
  if (groups) {
    run_exact(survey, std::move(*groups), log, prover, settings, deadline, notices, report);
  } else {
    run_rounds(survey, log, prover, settings, deadline, notices, report);
  }

  std::erase_if(report.gaps,
                [&](const Gap& gap) { return report.share(gap.covered) < settings.min_coverage; });
  notices.progress("Replaying");
  if (const std::size_t unseen = replay(report.gaps, survey, log, scans_left() > 0)) {
    report.caveat += fmt::format("{}No row could be fetched to replay {}, left out for that reason.",
                                 report.caveat.empty() ? "" : " ", count_of(unseen, "gap"));
  }
  rank(report.gaps, rules, prover, settings.top);
  report.optimal = report.caveat.empty();
  if (log.queries() > 0) report.queries = log.queries();
  if (report.accepted == 0) {
    notices.warn(report.rows == 0 ? "the log has no rows, so nothing was audited"
                                  : "the rules accept no row of the log, so nothing was audited");
  }
  return report;
}

}  // namespace satbo::audit
