#pragma once

#include <vector>

#include "audit/holes/lattice.hpp"

namespace satbo::audit {

/// Keeps the candidates that are no accident and no echo of another. The simplest and widest are judged
/// first; the rest must then be surprising on the rows that neither those nor the rules account for.
std::vector<Hole> sift(const Survey& survey, const Axis& axis, Histograms& index, const RegionFinder& finder,
                       const LatticeResult& lattice);

}  // namespace satbo::audit
