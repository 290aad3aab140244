#pragma once

#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Fills in what each finding exposes, buys, and would have stopped. That takes a scan of `log`, and is
/// estimated from the sample where it is null. `bad` holds a share of the accepted bad rows, of which there
/// are `bad_rows`.
void measure_stakes(std::vector<Finding>& findings, const Survey& survey, log::Log* log, const Sample* bad,
                    Count bad_rows);

/// Those that bad rows use come first. The rest go by belief and what is at stake, or by coverage alone.
void order_findings(std::vector<Finding>& findings, const Survey& survey, const Sample* bad,
                    bool by_coverage);

}  // namespace satbo::audit
