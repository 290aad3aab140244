#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace satbo::cli {

/// One flag or argument. The parser, --help, the man page and shell completion all read this.
struct Option {
  /// "RULES" for an argument; "--top" or "-o,--output" for a flag.
  std::string names;
  /// Holds the default until the command line is parsed.
  std::variant<bool*, std::string*, std::vector<std::string>*, std::int64_t*, double*> target;
  std::string help;
  /// Stands for the value in help, as in "--html FILE".
  std::string value_name;
  bool required = false;
  std::vector<std::string> choices;
  std::optional<std::pair<double, double>> range;
};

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
