#pragma once

#include <vector>

#include "audit/gap.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Counts the rows that each covers, rests on and is broken by: in one scan, or none if the sample is
/// complete.
void count_gaps(const std::vector<Gap*>& gaps, const Survey& survey, log::Log& log);

/// Whether no more accepted rows lie in it than the tolerance admits.
bool is_unprecedented(const Gap& gap, double tolerance);

/// Whether more lie in it than that, and than a relation may have for exceptions.
bool is_refuted(const Gap& gap, double tolerance);

}  // namespace satbo::audit
