#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace satbo::cli {

/// InputError if writing one of the outputs would destroy an input or another output, or mix with the results
/// on standard output. Empty paths are those not asked for.
void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

/// Says on standard error why a gate trips, and returns the exit status for that.
int trip_gate(const std::string& flag, const std::string& why);

}  // namespace satbo::cli
