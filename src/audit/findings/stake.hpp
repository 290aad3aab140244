#pragma once

#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// The rows of the table that are set, with the sum of their amount, times `scale`.
Tally tally_of(const log::Table& table, const log::Bitmap& rows, std::optional<std::size_t> amount,
               double scale = 1);

/// Fills in what each finding exposes, buys, and would have stopped. A file is measured whole; a larger table
/// is estimated from its sample. `bad` holds a share of the accepted bad rows, of which there are `bad_rows`.
void measure_stakes(std::vector<Finding>& findings, const Survey& survey, log::Log& log, const Sample* bad,
                    Count bad_rows);

/// Those that bad rows use come first. The rest go by belief and what is at stake, or by coverage alone.
void order_findings(std::vector<Finding>& findings, const Survey& survey, const Sample* bad,
                    bool by_coverage);

}  // namespace satbo::audit
