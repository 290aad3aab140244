#pragma once

#include <string>

#include "review/triage.hpp"

namespace satbo::report {

/// One page that loads nothing. `redact` leaves out all that quotes a row.
std::string audit_html(const audit::Report& report, const review::Triage& triage, bool redact);

}  // namespace satbo::report
