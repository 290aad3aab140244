#pragma once

#include <vector>

#include "audit/harden/harden.hpp"

namespace satbo::audit {

/// Picks patches, the simplest and widest first. One whose hole has mostly been closed by then is passed
/// over: the next audit judges what is left of it. A field's shallow holes share one patch, and come last.
std::vector<Patch> select_patches(const std::vector<Trial>& trials, const Survey& survey);

std::vector<Patch> dropped_patches(const std::vector<Trial>& trials, const Survey& survey);

}  // namespace satbo::audit
