#pragma once

#include "audit/proof/prover.hpp"
#include "audit/report.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// The budgeted methods, for a log that can be asked only a few rounds of questions. The sample says which
/// attack rules are still in doubt, an optimiser picks those to ask about, and each round is one scan. Rows
/// that refute a guess join the sample. Fills in the report's gaps, bounds, rounds and completeness.
/// Returns the holes that the sample suggests in the end.
std::vector<Hole> run_rounds(Survey& survey, log::Log& log, Provers& provers, const Settings& settings,
                             const Deadline& deadline, const Notices& notices, Report& report);

}  // namespace satbo::audit
