#include "tasks/log_probe.hpp"

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "log/verdicts.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"

namespace satbo::tasks {
namespace {

/// Nothing if the log can't be read for that test; opening it for the real rules will say why, if it matters.
std::optional<OpenLog> open_for_test(const LogInput& log, const std::string& column,
                                     const std::string& test) {
  try {
    return open_log(rules::parse_rules({"", "RULE probe: " + enclose(column, '"') + test}), log,
                    LogUse::Count, {});
  } catch (const InputError&) {
    return std::nullopt;
  }
}

bool can_be_read_again(const std::string& path) {
  std::error_code unreadable;
  return std::filesystem::is_regular_file(path, unreadable) ||
         std::filesystem::is_directory(path, unreadable);
}

}  // namespace

importers::LogProbe probe_of(LogInput log) {
  importers::LogProbe probe;
  if (!log.is_given()) return probe;
  probe.any_matches = [](const std::string&, const std::string&) { return std::nullopt; };
  const bool is_table = log.is_database();
  if (!is_table && !std::ranges::all_of(log.locations, can_be_read_again)) return probe;
  log.where.clear();
  log.journal.clear();
  log.explain = false;

  auto columns = std::make_shared<std::map<std::string, bool>>();
  probe.has_column = [log, columns](const std::string& name) {
    if (!columns->contains(name)) (*columns)[name] = open_for_test(log, name, " IS NULL").has_value();
    return columns->at(name);
  };
  // A scan of a table would be one more than --max-queries allows.
  if (is_table) return probe;
  auto answers = std::make_shared<std::map<std::string, std::optional<bool>>>();
  probe.any_matches = [log, answers](const std::string& name, const std::string& regex) {
    const auto [answer, is_new] = answers->try_emplace(name + '\0' + regex);
    if (const auto open = is_new ? open_for_test(log, name, " !~ " + enclose(regex, '\'')) : std::nullopt)
      answer->second = log::count_verdicts(open->rules, *open->log).rules[0].not_pass > 0;
    return answer->second;
  };
  return probe;
}

}  // namespace satbo::tasks
