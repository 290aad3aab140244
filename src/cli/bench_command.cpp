#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "bench/suite.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"

namespace satbo::cli {
namespace {

struct BenchOptions {
  std::vector<std::string> suites;
  bench::Context context;
  std::int64_t seed = 1;
  bool json = false;
};

void require_folder(const std::string& flag, const std::string& path) {
  std::error_code error;
  if (!path.empty() && !std::filesystem::is_directory(path, error)) {
    throw InputError(fmt::format("{}: {} is not a folder", flag, path));
  }
}

int run_bench(BenchOptions& options) {
  require_folder("--data", options.context.data);
  require_folder("--plots", options.context.plots);
  options.context.seed = static_cast<std::uint64_t>(options.seed);
  options.context.notices = console_notices();
  std::vector<bench::SuiteResult> results;
  for (const bench::Suite& suite : bench::all_suites()) {
    const bool named = std::ranges::count(options.suites, suite.name) > 0;
    if (!named && !options.suites.empty()) continue;
    bench::SuiteResult& result = results.emplace_back(bench::SuiteResult{suite.name});
    try {
      result.tables = suite.run(options.context);
    } catch (const bench::Unavailable& missing) {
      if (named) throw InputError(fmt::format("suite {}: {}", suite.name, missing.what()));
      result.skipped = missing.what();
    }
    if (!options.json) print_text(bench::to_markdown(result));
  }
  if (options.json) print_data(bench::to_json(results));
  return kDone;
}

}  // namespace

Command bench_command() {
  auto options = std::make_shared<BenchOptions>();
  std::vector<std::string> names;
  std::string details = "Suites:";
  for (const bench::Suite& suite : bench::all_suites()) {
    names.push_back(suite.name);
    details += fmt::format("\n  {:<12}{}", suite.name, suite.summary);
  }
  bench::Context& context = options->context;
  return {.name = "bench",
          .summary = "Run the benchmarks and print their tables",
          .details = details,
          .options = {{"SUITE", &options->suites, "Suites to run; by default all that can", "", false, names},
                      {"--data", &context.data, "Folder of outside data, holding cases/ and data/", "DIR"},
                      {"--plots", &context.plots, "Write plots into this folder, as SVG", "DIR"},
                      {"--quick", &context.quick, "Run a small version of each suite"},
                      {"--seed", &options->seed, "The first seed", "N"},
                      {"--json", &options->json, "Print JSON instead of Markdown"}},
          .run = [options] { return run_bench(*options); }};
}

}  // namespace satbo::cli
