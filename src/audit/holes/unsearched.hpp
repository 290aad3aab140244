#pragma once

#include "audit/holes/histogram_index.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// The most rows that a hole of the field can rest on, under one or two conditions that no part of the
/// histograms has together.
///
/// If no row meets both conditions and lies in a region, the region's rows that meet one and those that meet
/// the other add up to no more than all of them. Single histograms show which pairs could manage that.
Count unsearched_bound(const Survey& survey, const Axis& axis, Histograms& histograms);

}  // namespace satbo::audit
