#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "audit/synthetic.hpp"

namespace satbo::report {

/// With the log's own columns, so that it reads back as a log.
std::string synthetic_csv(const audit::Synthetic& synthetic, rules::Schema schema);
std::string synthetic_text(const audit::Synthetic& synthetic, const std::string& path);
nlohmann::ordered_json synthetic_json(const audit::Synthetic& synthetic);

}  // namespace satbo::report
