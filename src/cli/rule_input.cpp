#include "cli/rule_input.hpp"

#include <algorithm>
#include <memory>

#include "base/text.hpp"
#include "cli/log_probe.hpp"
#include "rules/calendar.hpp"
#include "rules/clock.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {

bool is_sql_file(const std::string& path) {
  return to_lower(path).ends_with(".sql");
}

void EngineFlags::add_flags(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {{"--accept", &accept, "The outcomes of a DMN or GoRules model that let a transaction through",
        "CONDITION"},
       {"--list", &lists, "The values of one of Radar's @lists, one a line; may be repeated", "NAME=FILE"}});
}

importers::Imported EngineFlags::load(const std::string& path, importers::Options options,
                                      const Notices& notices) const {
  options.accept = accept;
  for (const std::string& list : lists) {
    const std::size_t start = list.starts_with('@') ? 1 : 0;
    const std::size_t equals = list.find('=');
    if (equals == std::string::npos || equals == start || equals + 1 == list.size() ||
        list.substr(equals) == "=-")
      throw InputError("--list takes a list's name and its file, as in blocked_emails=emails.txt");
    if (!options.lists.emplace(list.substr(start, equals - start), list.substr(equals + 1)).second)
      throw InputError("--list gives '" + list.substr(0, equals) + "' twice");
  }
  importers::Imported imported =
      importers::import_source(rules::read_source(path, notices), options, notices);
  if (!has_other_files) refuse_if_idle({imported.outline.format});
  return imported;
}

importers::Imported EngineFlags::load(const std::string& path, const LogOptions& log, bool needs_outcome,
                                      const Notices& notices) const {
  importers::Imported imported =
      load(path, {.sql = {.table = log.database.table}, .log = probe_of(log)}, notices);
  if (imported.outline.is_model() && accept.empty()) {
    const std::string advice = imported.file.source.file() +
                               ": say with --accept which of the model's outcomes let a transaction through";
    if (needs_outcome) throw InputError(advice);
    notices.warn(advice + "; without it, all do");
  }
  return imported;
}

void EngineFlags::refuse_if_idle(const std::vector<importers::Format>& formats) const {
  using importers::Format;
  const auto has = [&](Format format) { return std::ranges::count(formats, format) > 0; };
  if (!accept.empty() && !has(Format::Dmn) && !has(Format::GoRules))
    throw InputError("--accept is for a DMN or GoRules model");
  if (!lists.empty() && !has(Format::Radar)) throw InputError("--list is for Radar's rules");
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
