#include "audit/proof/counting.hpp"

#include <utility>

#include "audit/relations/guess.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

void count_gaps(const std::vector<Gap*>& gaps, const Survey& survey, log::Log& log) {
  if (gaps.empty()) return;
  const rules::Expr accepted = survey.is_complete ? rules::truth(true) : survey.accepted;
  std::vector<rules::Expr> questions;
  for (const Gap* gap : gaps) {
    const rules::Expr precedent = rules::any_of(
        {precedent_of(gap->hole, survey.rules.schema), rules::all_of({gap->precondition, gap->action})});
    for (const rules::Expr& question : {gap->exposure, support_of(gap->hole), precedent})
      questions.push_back(rules::all_of({accepted, question}));
  }
  const std::vector<Count> answers = (survey.is_complete ? *survey.sample.table() : log).count(questions);
  auto answer = answers.begin();
  for (Gap* gap : gaps) {
    gap->is_counted = true;
    gap->covered = *answer++;
    const Count guessed = std::exchange(gap->hole.support, *answer++);
    if (guessed > 0)
      gap->hole.expected *= static_cast<double>(gap->hole.support) / static_cast<double>(guessed);
    gap->precedents = *answer++;
  }
}

bool is_unprecedented(const Gap& gap, double tolerance) {
  return static_cast<double>(gap.precedents) <= tolerance * static_cast<double>(gap.hole.support) + 1e-9;
}

bool is_refuted(const Gap& gap, double tolerance) {
  const bool are_exceptions =
      gap.hole.is_relation() &&
      static_cast<double>(gap.precedents) <= exceptions_allowed(static_cast<double>(gap.hole.support));
  return !are_exceptions && !is_unprecedented(gap, tolerance);
}

}  // namespace satbo::audit
