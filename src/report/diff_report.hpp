#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "review/diff.hpp"

namespace satbo::report {

/// `redact` leaves out the log's rows.
std::string diff_text(const review::Diff& diff, bool redact);
nlohmann::ordered_json diff_json(const review::Diff& diff, bool redact);

}  // namespace satbo::report
