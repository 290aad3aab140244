#pragma once

#include "audit/report.hpp"
#include "report/html/markup.hpp"

namespace satbo::report::html {

/// A figure of what real traffic does under the gap's conditions, with the unguarded region marked. With
/// `redact` it names no value that the gap doesn't.
Markup distribution(const audit::Gap& gap, const audit::Report& report, bool redact);

}  // namespace satbo::report::html
