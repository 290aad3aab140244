#include "importers/sql/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/sql/recognition.hpp"
#include "importers/sql/rule_writer.hpp"
#include "importers/sql/script.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {
namespace {

const TableDefinition& chosen_table(const Catalog& found, const rules::Source& script,
                                    const std::string& wanted, const Notices& notices) {
  constexpr std::size_t kNamesShown = 20;
  const TableName name = wanted.empty() ? TableName() : TableName::parse(wanted);
  std::vector<const TableDefinition*> candidates;
  std::vector<std::string> names;
  const TableDefinition* last = nullptr;
  for (const TableDefinition& table : found.tables()) {
    if (table.columns.empty() && table.checks.empty() && table.incomplete.empty()) continue;
    last = &table;
    if (names.size() <= kNamesShown)
      names.push_back(names.size() < kNamesShown ? full_name(table.name) : "...");
    if (wanted.empty() || (equal_ignoring_case(table.name.name, name.name) &&
                           (name.schema.empty() || table.name.schema.empty() ||
                            equal_ignoring_case(table.name.schema, name.schema)))) {
      candidates.push_back(&table);
    }
  }
  if (names.empty()) throw InputError(script.name + ": there is no CREATE TABLE, or every table is dropped");
  if (wanted.empty() && candidates.size() > 1) {
    std::erase_if(candidates, [](const TableDefinition* table) {
      return std::ranges::none_of(table->checks, &CheckDefinition::is_own);
    });
    if (candidates.size() == 1)
      notices.warn(fmt::format("{}: reading {}, the only table with a CHECK", script.name,
                               full_name(candidates[0]->name)));
  }
  if (candidates.size() == 1) return *candidates[0];
  if (names.size() == 1) {  // The log may be a view of it, or a copy.
    notices.warn(fmt::format("{}: reading {}, the only table, for {}", script.name, names[0], wanted));
    return *last;
  }
  throw InputError(fmt::format("{}: {}; the tables are {}", script.name,
                               candidates.empty() && !wanted.empty() ? "there is no table '" + wanted + "'"
                                                                     : "choose a table with --table",
                               join(names, ", ")));
}

WrittenRules read_as(ScriptDialect dialect, const rules::Source& script, const ImportOptions& options,
                     const Notices& notices) {
  const Catalog found = read_script(script, dialect);
  const TableDefinition& table = chosen_table(found, script, options.table, notices);
  const std::string name = full_name(table.name);
  if (!table.incomplete.empty())
    throw InputError(fmt::format("{}: {} can't be read, as {}; use a dump of the schema", script.name, name,
                                 table.incomplete));
  if (table.columns.empty()) {
    throw InputError(fmt::format(
        "{}: the meaning of a CHECK depends on the columns' types; add CREATE TABLE {}", script.name, name));
  }
  for (const std::string& part : table.unread)
    notices.warn(fmt::format("{}: {} {} are not read", script.name, part, name));
  constexpr std::size_t kMostWarnings = 5;
  std::size_t warned = 0;
  for (const auto& [offset, what] : found.unread) {
    if (++warned <= kMostWarnings) notices.warn(script.point_at(offset, "warning: " + what + " is not read"));
  }
  return write_rules(script, table, found.enum_names(), dialect, options.skip_untranslatable, notices);
}

/// That it is a guess matters only if another dialect gives other rules.
ScriptDialect chosen_dialect(const rules::Source& script, const std::string& table, const Notices& notices) {
  const std::vector<ScriptDialect> possible = possible_dialects(script);
  if (possible.size() == 1) return possible[0];
  std::map<ScriptDialect, WrittenRules> readings;
  for (const ScriptDialect dialect : possible) {
    try {
      readings[dialect] = read_as(dialect, script, {table, dialect, true}, {});
    } catch (const InputError&) {
      if (dialect == possible[0]) return dialect;
    }
  }
  // Nothing marks most of what SQLite's .schema prints.
  const bool only_sqlite_fits = possible[0] == ScriptDialect::PostgreSQL && !readings[possible[0]].is_whole &&
                                readings.contains(ScriptDialect::SQLite) &&
                                readings[ScriptDialect::SQLite].is_whole;
  const ScriptDialect chosen = only_sqlite_fits ? ScriptDialect::SQLite : possible[0];
  std::vector<std::string> others;
  for (const auto& [dialect, rules] : readings) {
    if ((rules.is_whole || dialect == possible[0]) && rules.source.text != readings[chosen].source.text)
      others.emplace_back(name_of(dialect));
  }
  if (others.empty()) return chosen;
  const std::string last = others.back();
  others.pop_back();
  notices.warn(
      fmt::format("{}: read as {}, though {}{} would read it differently. To choose, start the file with a "
                  "line such as '-- dialect: {}'",
                  script.name, name_of(chosen), others.empty() ? "" : join(others, ", ") + " or ", last,
                  option_for(chosen)));
  return chosen;
}

}  // namespace

rules::Source import_rules(const rules::Source& script, const ImportOptions& options,
                           const Notices& notices) {
  const ScriptDialect dialect =
      options.dialect ? *options.dialect : chosen_dialect(script, options.table, notices);
  return read_as(dialect, script, options, notices).source;
}

}  // namespace satbo::sql
