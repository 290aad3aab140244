#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "log/file/spelling.hpp"

namespace satbo::log {

/// Seconds east of UTC, from Z, +01:00, -0800 or GMT+1; 0 for no text.
std::optional<int> read_offset(std::string_view text);

/// Whether the text is written like PDT or Europe/Berlin.
bool looks_like_zone(std::string_view text);

/// Whether the text is an offset, a known abbreviation or a place in the system's zone data.
bool is_known_zone(std::string_view text);

/// Takes the named zone off a moment. Nothing if the name is unknown, or stands for several zones.
std::optional<Spelt> in_utc(Spelt moment, const FileOptions& options);

}  // namespace satbo::log
