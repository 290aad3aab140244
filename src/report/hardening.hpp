#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "audit/harden/harden.hpp"

namespace satbo::report {

/// What follows the original rules in the new file: each patch under a comment with its evidence. Empty
/// if there is no patch.
std::string patch_section(const audit::Hardening& hardening);

std::string hardening_text(const audit::Hardening& hardening, const std::string& path);
nlohmann::ordered_json hardening_json(const audit::Hardening& hardening);

}  // namespace satbo::report
