#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "satbo/options.hpp"

// One table for each struct of satbo/options.hpp. The program's flags, --help, the man page, the library's
// validation and Python's keywords all come from these, so a new option is a member there and a row here.
namespace satbo::tasks {

/// One flag or argument.
struct Option {
  /// "RULES" for an argument; "--top" or "-o,--output" for a flag.
  std::string names;
  /// Holds the default until a value is given.
  std::variant<bool*, std::string*, std::vector<std::string>*, std::int64_t*, std::size_t*, double*> target;
  std::string help;
  /// Stands for the value in help, as in "--html FILE".
  std::string value_name;
  bool required = false;
  std::vector<std::string> choices;
  std::optional<std::pair<double, double>> range;
};

using Options = std::vector<Option>;

Options operator+(Options first, const Options& second);

constexpr std::size_t kMostGapsAField = 1000;
/// As good as no limit.
constexpr double kLongestSeconds = 1e9;
constexpr std::size_t kMostQueries = 1'000'000;

// The rows point into the argument.
Options options_of(LogSource& log);
Options options_of(CheckOptions& check);
Options options_of(AuditOptions& audit);
Options options_of(HardenOptions& harden);
Options options_of(LintOptions& lint);
Options options_of(DiffOptions& diff);
/// The flags for another engine's rules. --table and --now are offered apart, as they serve the log too.
Options options_of(RuleOptions& rules);
Option sql_table_option(RuleOptions& rules);
Option now_option(std::string& now);

/// InputError for a value that is neither the default, nor within its range or among its choices.
void check_values(const Options& given, const Options& defaults);

template <class T>
void validate(T given) {
  T defaults;
  check_values(options_of(given), options_of(defaults));
}

/// Unix time; nothing for an empty text.
std::optional<std::int64_t> time_named(const std::string& now);

/// 0 for an empty text.
std::size_t bytes_named(const std::string& memory);

}  // namespace satbo::tasks
