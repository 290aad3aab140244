#pragma once

#include "search/polynomial.hpp"

namespace satbo::bench {

/// The largest value of `objective`, whose weights are whole numbers, among the solutions of a satisfiable
/// formula. Z3 proves it, with the objective in view.
double exact_optimum(const search::Formula& formula, const search::Polynomial& objective);

}  // namespace satbo::bench
