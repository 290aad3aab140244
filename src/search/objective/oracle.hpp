#pragma once

#include <string>
#include <string_view>

#include "search/objective/objective.hpp"

namespace satbo::search {

/// Asks a shell command, which is started at the first question: a line {"solutions": [[1, -2], ...]} is
/// answered by a line {"values": [12.5, ...]}. ExternalError if it dies, hangs or answers anything else.
Objective oracle_objective(const std::string& command, double timeout_seconds);

/// The `count` values of one answer. The ExternalError reads on from "the oracle".
std::vector<double> parse_oracle_answer(std::string_view line, std::size_t count);

}  // namespace satbo::search
