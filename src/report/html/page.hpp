#pragma once

#include <string>

#include "review/native.hpp"
#include "review/triage.hpp"

namespace satbo::report {

/// One page that loads nothing. `redact` leaves out all that quotes a row.
std::string audit_html(const audit::Report& report, const review::Triage& triage, bool redact,
                       const std::vector<review::Native>& natives);

}  // namespace satbo::report
