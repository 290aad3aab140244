#include "tasks/open_log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "database/database_log.hpp"
#include "database/url.hpp"
#include "log/file/zones.hpp"
#include "log/file_log.hpp"
#include "log/filtered_log.hpp"
#include "rules/binder.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"
#include "rules/window.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {
namespace {

char delimiter_named(const std::string& text) {
  if (text.empty()) return 0;
  if (text == "tab" || text == "\\t") return '\t';
  if (text.size() == 1 && text[0] > 0 && text.find_first_of("\"\r\n") == std::string::npos) return text[0];
  throw InputError("--delimiter takes 'tab', or one ASCII character that is no quote or line end");
}

log::FileOptions reading_of(const LogInput& options) {
  log::FileOptions file{.encoding = options.encoding,
                        .delimiter = delimiter_named(options.delimiter),
                        .header_line = options.header_line,
                        .missing = options.missing,
                        .skip_bad_rows = options.skip_bad_rows,
                        .threads = options.threads,
                        .sheet = options.sheet,
                        .list_files = options.list_files};
  file.memory = bytes_named(options.memory);
  if (!options.decimal_mark.empty()) file.decimal_mark = options.decimal_mark == "comma" ? ',' : '.';
  if (options.date_order == "dmy") file.date_order = log::DateOrder::DayFirst;
  if (options.date_order == "mdy") file.date_order = log::DateOrder::MonthFirst;
  if (options.date_order == "ymd") file.date_order = log::DateOrder::YearFirst;
  for (const std::string& zone : options.zones) {
    const std::size_t equals = zone.find('=');
    if (equals == std::string::npos || !log::looks_like_zone(zone.substr(0, equals)) ||
        !log::is_known_zone(zone.substr(equals + 1)))
      throw InputError(
          "--zone takes a name and its offset or place, as in CST=+08:00 or ET=America/New_York");
    file.zones[zone.substr(0, equals)] = zone.substr(equals + 1);
  }
  return file;
}

/// Loosens a declaration until it takes whatever `file` lets the field hold.
void widen_to(rules::Field& field, const rules::RuleFile& file) {
  const std::optional<std::size_t> found = find_field(file.declarations, field.name);
  const rules::Field other = found ? file.declarations[*found] : rules::Field{.type = field.type};
  const std::optional<rules::Type> type = rules::common_type(field.type, other.type);
  if (!type) {
    file.source.fail(other.declared_at.value_or(0),
                     fmt::format("'{}' is {} here and {} in the other file; one log can't be read for both",
                                 other.name, describe(other.type), describe(field.type)));
  }
  field.type = *type;
  field.scale = field.scale && other.scale ? std::max(field.scale, other.scale) : std::nullopt;
  field.nullable = field.nullable || other.nullable;
  if (other.allowed.empty()) field.allowed.clear();
  if (!field.allowed.empty() && field.allowed != other.allowed) {
    field.allowed.insert(field.allowed.end(), other.allowed.begin(), other.allowed.end());
  }
}

/// All that the files and --where say about the log's fields. Its offsets point into several sources.
rules::RuleFile merge_files(const std::vector<rules::RuleFile>& files, const rules::RuleFile& where) {
  rules::RuleFile merged = files[0];
  for (std::size_t i = 1; i < files.size(); ++i) {
    std::ranges::copy(conditions_of(files[i], {}), std::back_inserter(merged.also_read));
    for (const rules::Field& field : files[i].declarations) {
      if (!find_field(merged.declarations, field.name)) merged.declarations.push_back(field);
    }
  }
  for (std::size_t i = 0; files.size() > 1 && i < files.size(); ++i) {
    for (rules::Field& field : merged.declarations) widen_to(field, files[i]);
  }
  merged.rules.insert(merged.rules.end(), where.rules.begin(), where.rules.end());
  return merged;
}

void fail_if_mentioned(rules::RuleFile file, const log::UnknownField& unknown) {
  file.also_read.clear();
  for (const rules::FieldUse& use : infer_uses(file, {})) {
    if (equal_ignoring_case(use.name, unknown.field)) file.source.fail(use.offset, unknown.explanation);
  }
}

/// The log's columns, as this file declares them.
rules::Schema schema_for(const rules::RuleFile& file, rules::Schema schema) {
  for (rules::Field& field : schema) field.declared_at.reset();
  for (rules::Field declared : file.declarations) {
    if (const std::optional<std::size_t> field = find_field(schema, declared.name)) {
      declared.name = schema[*field].name;
      schema[*field] = std::move(declared);
    }
  }
  return schema;
}

std::shared_ptr<log::Log> open_table(const rules::RuleFile& rules, const LogInput& options, LogUse use,
                                     const Notices& notices) {
  if (options.skip_bad_rows || options.list_files || options.header_line > 0 || !options.missing.empty() ||
      !options.zones.empty() ||
      !(options.encoding + options.delimiter + options.decimal_mark + options.date_order + options.sheet)
           .empty()) {
    throw InputError("the options for reading a file don't apply to a database; --where leaves rows out");
  }
  database::DatabaseOptions reading{.table = options.table,
                                    .max_queries = options.max_queries,
                                    .timeout = std::chrono::seconds(options.query_timeout_seconds),
                                    .journal = options.journal};
  if (options.explain) reading.explain = notices.explain;
  // History is the whole table, so with windows --where comes after them.
  if (!has_windows(rules)) reading.where = options.where;
  reading.named_fields_only = use == LogUse::Count;
  reading.may_read_rows = true;
  reading.threads = options.threads;
  return database::open_database(options.locations[0], rules, reading, notices);
}

void check_log_usage(const std::vector<rules::RuleFile>& files, const LogInput& options) {
  validate<LogSource>(options);
  if (!options.is_given()) throw InputError("no log is given");
  const auto is_piped = [](const rules::RuleFile& file) { return file.source.name == "standard input"; };
  if (std::ranges::count(options.locations, "-") > 0 && std::ranges::any_of(files, is_piped))
    throw InputError("the rules and the log can't both come from standard input");
  if (options.is_database() && options.locations.size() > 1)
    throw InputError("a database is a log on its own; give no other LOG with it");
  if (!options.is_database() && (options.explain || !options.journal.empty()))
    throw InputError("--explain and --journal are for a log in a database");
}

SharedLog open_for(const std::vector<rules::RuleFile>& files, const LogInput& options, LogUse use,
                   const Notices& notices) {
  check_log_usage(files, options);
  const rules::RuleFile where =
      options.where.empty() ? rules::RuleFile()
                            : rules::parse_condition({"--where", options.where}, files[0].definitions);
  const bool is_table = options.is_database();
  SharedLog opened;
  log::FileOptions reading = reading_of(options);
  reading.named_fields_only = use == LogUse::Count;
  const rules::RuleFile merged = merge_files(files, where);
  const bool looks_back = has_windows(merged);
  reading.streamed = use == LogUse::Count && files.size() == 1 && !looks_back;
  try {
    opened.log = is_table                 ? open_table(merged, options, use, notices)
                 : options.open_in_memory ? options.open_in_memory(merged, reading, notices)
                                          : log::open_files(options.locations, merged, reading, notices);
  } catch (const log::UnknownField& unknown) {
    for (const rules::RuleFile& file : files) fail_if_mentioned(file, unknown);
    fail_if_mentioned(where, unknown);
    throw;
  }
  rules::Schema schema = opened.log->schema();
  for (const rules::RuleFile& file : files) {
    opened.rules.push_back(bind_rules(file, files.size() == 1 ? schema : schema_for(file, schema), notices));
    share_windows(opened.rules.back().schema, schema);
  }
  rules::Expr filter;
  if (!where.rules.empty() && (!is_table || looks_back)) {
    share_windows(schema, opened.rules[0].schema);
    const rules::RuleSet bound = bind_rules(where, opened.rules[0].schema, notices);
    share_windows(bound.schema, schema);
    filter = bound.rules[0].body;
  }
  for (rules::RuleSet& set : opened.rules) share_windows(schema, set.schema);
  opened.log = with_windows(std::move(opened.log), schema);
  if (filter) opened.log = log::filtered(opened.log, filter);
  return opened;
}

}  // namespace

bool LogInput::is_database() const {
  return std::ranges::any_of(locations, database::is_url);
}

OpenLog open_log(const rules::RuleFile& file, const LogInput& input, LogUse use, const Notices& notices) {
  SharedLog opened = open_for({file}, input, use, notices);
  return {std::move(opened.rules[0]), std::move(opened.log)};
}

SharedLog open_shared_log(const std::vector<rules::RuleFile>& files, const LogInput& input, LogUse use,
                          const Notices& notices) {
  return open_for(files, input, use, notices);
}

}  // namespace satbo::tasks
