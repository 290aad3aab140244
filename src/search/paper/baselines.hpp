#pragma once

#include "search/method.hpp"

namespace satbo::search {

/// The DPLL sampler alone, with no preferences.
std::unique_ptr<Method> make_sampling(const Setting& setting);

/// SAT-BO with WalkSAT in place of DPLL.
std::unique_ptr<Method> make_walksat_bo(const Setting& setting);

/// Coin flips for every variable, kept if they happen to satisfy the formula.
std::unique_ptr<Method> make_random_guessing(const Setting& setting);

}  // namespace satbo::search
