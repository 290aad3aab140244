#include "cli/arguments.hpp"

#include <memory>

#include "rules/clock.hpp"

namespace satbo::cli {

Options with_rules_and_log(tasks::RuleInput& rules, tasks::LogInput& log, const Options& own) {
  return Options{rules_argument(rules), log_argument(log, true)} + own + tasks::options_of(rules.options) +
         tasks::options_of(log);
}

Option rules_argument(tasks::RuleInput& rules) {
  return {"RULES", &rules.path, "The rule file, SQL constraints, or another engine's rules", "", true};
}

Option log_argument(tasks::LogInput& log, bool required) {
  return {"LOG", &log.locations,
          "CSV, JSON, Parquet or Excel files, or a folder of them; - for standard input; or a database URL",
          "", required};
}

Option json_option(bool& json) {
  return {"--json", &json, "Print JSON"};
}

Option sarif_option(std::string& path) {
  return {"--sarif", &path, "Also write the results as SARIF, for code scanning", "FILE"};
}

std::vector<std::string> files_of(const tasks::RuleInput& rules, const tasks::LogInput& log) {
  std::vector<std::string> files = log.locations;
  files.push_back(rules.path);
  return files;
}

Command with_clock(Command command) {
  auto now = std::make_shared<std::string>();
  command.options.push_back(tasks::now_option(*now));
  command.run = [now, run = std::move(command.run)] {
    if (const std::optional<std::int64_t> time = tasks::time_named(*now)) rules::pin_time(*time);
    return run();
  };
  return command;
}

}  // namespace satbo::cli
