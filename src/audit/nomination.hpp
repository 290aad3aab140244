#pragma once

#include "audit/budget/allowance.hpp"
#include "audit/proof/prover.hpp"
#include "audit/report.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// Finds the holes, proves them, and counts them on the whole log. Where the log refutes what its sample
/// suggested, some of the refuting rows join the sample, and the guessing starts over.
///
/// Fills in the report's method, gaps, bounds, rounds and completeness, and returns the leads with their
/// proofs. Whatever is left in either stands on the whole log.
std::vector<Lead> nominate(Survey& survey, log::Log& log, const Sample* bad, Provers& provers,
                           Allowance& allowance, const Settings& settings, const Notices& notices,
                           Report& report);

}  // namespace satbo::audit
