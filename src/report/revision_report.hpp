#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "audit/harden/revision.hpp"

namespace satbo::report {

/// The file's bytes, with each revised statement replaced and all else as it was.
std::string revised_file(const audit::Review& review, const std::string& original);

/// `path` is empty if no file was written.
std::string review_text(const audit::Review& review, const std::string& path);
nlohmann::ordered_json review_json(const audit::Review& review);

}  // namespace satbo::report
