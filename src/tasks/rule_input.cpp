#include "tasks/rule_input.hpp"

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "database/url.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"
#include "tasks/log_probe.hpp"

namespace satbo::tasks {
namespace {

std::map<std::string, std::string> list_files(const std::vector<std::string>& lists) {
  std::map<std::string, std::string> files;
  for (const std::string& list : lists) {
    const std::size_t start = list.starts_with('@') ? 1 : 0;
    const std::size_t equals = list.find('=');
    if (equals == std::string::npos || equals == start || equals + 1 == list.size() ||
        list.substr(equals) == "=-")
      throw InputError("--list takes a list's name and its file, as in blocked_emails=emails.txt");
    if (!files.emplace(list.substr(start, equals - start), list.substr(equals + 1)).second)
      throw InputError("--list gives '" + list.substr(0, equals) + "' twice");
  }
  return files;
}

bool has_ending(const std::string& path, std::initializer_list<std::string_view> endings) {
  return std::ranges::count(endings, to_lower(std::filesystem::path(path).extension().string())) > 0;
}

importers::Imported import_input(const RuleInput& input, const importers::Options& options,
                                 const Notices& notices) {
  try {
    return importers::import_source(input.text ? *input.text : rules::read_source(input.path, notices),
                                    options, notices);
  } catch (const InputError& error) {
    if (!is_named_like_log(input.path)) throw;
    throw InputError(
        std::string(error.what()) +
        "\nIs that the log? The rules come first. With none yet, audit the log alone, and it proposes some.");
  }
}

}  // namespace

RuleInput no_rules(const LogInput& log) {
  const bool has_name = log.locations.size() == 1 && log.locations[0] != "-";
  const std::string name = has_name ? database::without_secrets(log.locations[0]) : "the log";
  return {.imported = {{rules::parse_rules({name, ""})}}};
}

bool is_sql_file(const std::string& path) {
  return to_lower(path).ends_with(".sql");
}

bool is_named_like_rules(const std::string& path) {
  return has_ending(path, {".rules", ".sql", ".dmn", ".radar"});
}

bool is_named_like_log(const std::string& path) {
  std::error_code unreadable;
  return database::is_url(path) || std::filesystem::is_directory(path, unreadable) ||
         has_ending(path, {".csv", ".tsv", ".jsonl", ".ndjson", ".parquet", ".xlsx", ".xlsm", ".gz", ".zst"});
}

importers::Imported load_rules(const RuleInput& input, importers::Options options, const Notices& notices) {
  options.accept = input.options.accept;
  options.lists = list_files(input.options.lists);
  if (!input.options.table.empty()) options.sql.table = input.options.table;
  importers::Imported imported = input.imported ? *input.imported : import_input(input, options, notices);
  if (!input.has_other_files) refuse_idle_options(input.options, {imported.outline.format});
  return imported;
}

importers::Imported load_rules(const RuleInput& input, const LogInput& log, bool needs_outcome,
                               const Notices& notices) {
  importers::Imported imported =
      load_rules(input, {.sql = {.table = log.table}, .log = probe_of(log)}, notices);
  if (imported.outline.is_model() && input.options.accept.empty()) {
    const std::string advice = imported.file.source.file() +
                               ": say with --accept which of the model's outcomes let a transaction through";
    if (needs_outcome) throw InputError(advice);
    notices.warn(advice + "; without it, all do");
  }
  return imported;
}

void refuse_idle_options(const RuleOptions& options, const std::vector<importers::Format>& formats) {
  using importers::Format;
  const auto has = [&](Format format) { return std::ranges::count(formats, format) > 0; };
  if (!options.accept.empty() && !has(Format::Dmn) && !has(Format::GoRules))
    throw InputError("--accept is for a DMN or GoRules model");
  if (!options.lists.empty() && !has(Format::Radar)) throw InputError("--list is for Radar's rules");
}

}  // namespace satbo::tasks
