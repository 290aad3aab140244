#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "review/triage.hpp"

namespace satbo::report {

/// Which findings are new, by their numbers in audit_text().
std::string baseline_text(const audit::Report& report, const review::Triage& triage);

/// Adds to the result of audit_json().
void add_baseline_json(const audit::Report& report, const review::Triage& triage,
                       nlohmann::ordered_json& audit);

}  // namespace satbo::report
