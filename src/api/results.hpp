#pragma once

#include "base/json.hpp"
#include "satbo/results.hpp"

// The public structs are filled from the JSON, so that a member can't come to differ from its key.
namespace satbo::api {

CheckReport check_report(const std::string& text);
AuditReport audit_report(const Json& json);
HardenReport harden_report(const Json& json);
LintReport lint_report(const Json& json);
DiffReport diff_report(const Json& json);

}  // namespace satbo::api
