#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tasks/options.hpp"

namespace satbo::cli {

using tasks::Option;
using tasks::Options;

struct Command {
  std::string name;
  std::string summary;
  /// Shown under the options: examples and caveats.
  std::string details;
  std::vector<Option> options;
  /// Returns the exit status, and owns what the options point to.
  std::function<int()> run;
};

constexpr int kDone = 0;
constexpr int kGateTripped = 1;
constexpr int kBadInput = 2;
constexpr int kOutsideFailure = 3;

/// Every command, in the order of --help.
std::vector<Command> all_commands();

/// Parses the command line, runs the command and turns errors into exit statuses.
int run_program(int argc, char** argv);

}  // namespace satbo::cli
