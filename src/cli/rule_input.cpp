#include "cli/rule_input.hpp"

#include <memory>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/clock.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"
#include "sql/import.hpp"

namespace satbo::cli {

bool is_sql_file(const std::string& path) {
  return to_lower(path).ends_with(".sql");
}

rules::RuleFile load_rules(const std::string& path, const Notices& notices, const std::string& table) {
  rules::Source source = rules::read_source(path, notices);
  if (is_sql_file(path)) source = sql::import_rules(source, {.table = table}, notices);
  return rules::parse_rules(std::move(source));
}

Command with_clock(Command command) {
  auto now = std::make_shared<std::string>();
  command.options.push_back(
      {"--now", now.get(), "What NOW() and CURRENT_DATE stand for; by default the present, in UTC", "TIME"});
  command.run = [now, run = std::move(command.run)] {
    const std::optional<rules::Number> time = rules::parse_timestamp(*now);
    if (time) rules::pin_time(*time);
    if (!time && !now->empty())
      throw InputError("--now takes YYYY-MM-DD, or YYYY-MM-DD HH:MM:SS with an optional zone");
    return run();
  };
  return command;
}

}  // namespace satbo::cli
