#pragma once

#include <functional>

#include "search/method.hpp"

namespace satbo::search {

/// Turns preferences into at most so many new solutions.
using PreferenceSolver = std::function<std::vector<Assignment>(std::size_t, const Preferences&)>;

/// The paper's Algorithm 1, around any solver.
std::unique_ptr<Method> make_turbo(const Setting& setting, PreferenceSolver solver);

std::unique_ptr<Method> make_sat_bo(const Setting& setting, const Strategies& strategies);

}  // namespace satbo::search
