#pragma once

#include <vector>

#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Signed sums of three to eight amounts, and products of two, that hold on a handful of rows drawn from the
/// whole sample or from under one condition. They are guesses, to be tried on all of it.
std::vector<rules::Expr> guess_equations(const Survey& survey, const Settings& settings,
                                         const Deadline& deadline);

}  // namespace satbo::audit
