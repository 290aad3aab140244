#pragma once

#include "audit/gap.hpp"
#include "audit/proof/prover.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// The budgeted methods, for a log that can be asked only a few rounds of questions. The sample says which
/// attack rules are still in doubt, an optimiser picks those to ask about, and each round is one scan. Rows
/// that refute a guess join the sample. Fills in the report's gaps, bounds, rounds and caveat.
void run_rounds(Survey& survey, log::Log& log, Prover& prover, const Settings& settings,
                const Deadline& deadline, const Notices& notices, Report& report);

}  // namespace satbo::audit
