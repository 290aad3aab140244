#pragma once

#include <vector>

#include "audit/gap.hpp"
#include "audit/proof/prover.hpp"

namespace satbo::audit {

/// Turns each field's most promising holes into gaps that are proved, but not yet counted or replayed.
std::vector<Gap> draft_gaps(const Survey& survey, std::vector<Hole> holes, Prover& prover,
                            const Settings& settings, const Deadline& deadline);

/// The conditions whose counts settle a draft.
std::vector<rules::Expr> questions_for(const Gap& gap, const Survey& survey);
constexpr std::size_t kQuestionsPerGap = 3;

/// Takes in the counts. Returns whether the gap stands.
bool settle(Gap& gap, const Count* answers, double tolerance);

/// True of the rows that bear on the hole.
rules::Expr support_of(const Hole& hole);
/// True of the rows that the hole says don't exist.
rules::Expr precedent_of(const Hole& hole, const rules::Schema& schema);

}  // namespace satbo::audit
