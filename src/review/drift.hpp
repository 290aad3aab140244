#pragma once

#include "audit/gap.hpp"

namespace satbo::review {

/// Widens an accepted gap's condition where `gap` has learnt nearly the same bound or list from today's log.
/// Bounds that `gap` takes from steering around a rule move nothing, so a loosened rule still shows.
rules::Expr allow_for_drift(const rules::Expr& accepted, const audit::Gap& gap, const log::Table& sample);

}  // namespace satbo::review
