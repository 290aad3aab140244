#include <fmt/format.h>

#include <memory>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "satbo/error.hpp"
#include "search/dimacs.hpp"
#include "search/limits.hpp"
#include "search/sat/sampler.hpp"
#include "search/words.hpp"

namespace satbo::cli {
namespace {

struct SampleOptions {
  std::string cnf;
  std::int64_t count = 30;
  std::vector<std::string> preferences;
  std::vector<std::string> without;
  std::int64_t seed = 1;
  bool json = false;
};

search::Preferences parse_preferences(const std::vector<std::string>& settings, int variables) {
  search::Preferences preferences(variables, 0.5);
  for (const std::string_view setting : settings) {
    const std::size_t equals = setting.find('=');
    const int variable = search::parse_number<int>(setting.substr(0, equals)).value_or(0);
    const double weight = search::parse_number<double>(setting.substr(equals + 1)).value_or(-1);
    if (equals == std::string_view::npos || variable < 1 || variable > variables ||
        !(weight >= 0 && weight <= 1)) {
      throw InputError(
          fmt::format("--prefer: expected a variable from 1 to {}, '=' and a weight from 0 to 1, not {}",
                      variables, search::excerpt(setting)));
    }
    preferences[variable - 1] = weight;
  }
  return preferences;
}

/// Says why there are fewer solutions than were asked for, and returns the JSON status.
const char* explain_ending(search::Ending ending, std::size_t found, const Notices& notices) {
  if (ending == search::Ending::kEnough) return "sampled";
  if (ending == search::Ending::kStalled) {
    notices.warn(fmt::format("gave up after {}; there may be more", count_of(found, "solution")));
    return "gave-up";
  }
  notices.warn(found == 0 ? "the formula is unsatisfiable"
                          : "the formula has only " + count_of(found, "solution"));
  return found == 0 ? "unsatisfiable" : "exhausted";
}

int run_sample(const SampleOptions& options) {
  const Notices notices = console_notices();
  const search::Formula formula = search::normalized(search::read_dimacs(options.cnf, notices));
  if (options.count * formula.variables > search::kMaxBatchLiterals) {
    throw InputError(fmt::format("--count times the variables is over the limit of {}",
                                 with_commas(search::kMaxBatchLiterals)));
  }
  const auto enabled = [&](const char* name) { return std::ranges::count(options.without, name) == 0; };
  Random random(static_cast<std::uint64_t>(options.seed));
  search::Sampler sampler(formula, random);
  const std::vector<search::Assignment> solutions =
      sampler.draw(options.count, parse_preferences(options.preferences, formula.variables),
                   {enabled("rb"), enabled("rfdv"), enabled("rfiv")});
  const char* status = explain_ending(sampler.ending(), solutions.size(), notices);
  std::vector<std::string> lines;
  for (const search::Assignment& solution : solutions) {
    const std::vector<int> literals = search::to_literals(solution);
    lines.push_back(options.json ? fmt::format("[{}]", fmt::join(literals, ", "))
                                 : fmt::format("{} 0\n", fmt::join(literals, " ")));
  }
  if (options.json) {
    print_data(
        fmt::format(R"({{"schema": 1, "status": "{}", "solutions": [{}]}})", status, join(lines, ", ")));
  } else {
    print_text(join(lines, ""));
  }
  return kDone;
}

}  // namespace

Command sample_command() {
  auto options = std::make_shared<SampleOptions>();
  return {
      .name = "sample",
      .summary = "Print distinct, diverse solutions of a CNF formula",
      .details =
          "Each line is a solution: signed literals, then 0. The strategies are random backtracking (rb),\n"
          "flipping decision variables (rfdv) and flipping independent variables (rfiv).",
      .options = {{"CNF", &options->cnf, "The formula in DIMACS, or - for standard input", "", true},
                  {"-n,--count", &options->count, "How many solutions", "N", false, {}, {{1, 10'000'000}}},
                  {"--prefer", &options->preferences, "Lean a variable to false (0) or true (1), as in 7=0.9",
                   "VARIABLE=WEIGHT"},
                  {"--without",
                   &options->without,
                   "Switch a strategy off",
                   "STRATEGY",
                   false,
                   {"rb", "rfdv", "rfiv"}},
                  {"--seed", &options->seed, "One seed gives one result", "N"},
                  {"--json", &options->json, "Print JSON"}},
      .run = [options] { return run_sample(*options); }};
}

}  // namespace satbo::cli
