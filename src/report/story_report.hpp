#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "audit/history/story.hpp"

// The example of a finding about history: an account's last rows, and the made-up ones that follow.
namespace satbo::report {

/// A heading, then a line of cells for each step. The middle of a long run is one line.
std::vector<std::vector<std::string>> story_lines(const audit::Story& story);

/// How much the made-up payments move; empty where that doesn't apply.
std::string moved_words(const audit::Story& story, bool redact);

nlohmann::ordered_json story_json(const audit::Story& story);

}  // namespace satbo::report
