#include "importers/sql/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace satbo::sql {
namespace {

bool names_column(const Syntax& syntax, const std::string& column) {
  return syntax.is_name() && equal_ignoring_case(syntax.text, column);
}

bool mentions_column(const Syntax& syntax, const std::string& column) {
  return names_column(syntax, column) ||
         std::ranges::any_of(syntax.args, [&](const Syntax& arg) { return mentions_column(arg, column); });
}

void rename_in(Syntax& syntax, const std::string& old_name, const std::string& new_name) {
  if (names_column(syntax, old_name)) syntax.text = new_name;
  for (Syntax& arg : syntax.args) rename_in(arg, old_name, new_name);
}

/// TABLE_COLUMN_LABEL in 63 bytes, for which the longer of the first two gives way.
std::string postgresql_name(std::string table, std::string column, const std::string& label) {
  constexpr std::size_t kLongest = 63;
  while (table.size() + column.size() + label.size() + (column.empty() ? 1 : 2) > kLongest)
    (table.size() > column.size() ? table : column).pop_back();
  return table + (column.empty() ? "" : "_") + column + "_" + label;
}

/// The engine's `attempt`th idea for the name of a check that has none.
std::string made_up_name(const TableDefinition& table, const CheckDefinition& check, ScriptDialect dialect,
                         int attempt) {
  switch (dialect) {
    case ScriptDialect::PostgreSQL: {
      // It goes by the columns in the expression, wherever that is written.
      std::vector<std::string> used;
      for (const ColumnDefinition& column : table.columns) {
        if (column.name != "VALUE" && check.formula.mentions(column.name)) used.push_back(column.name);
      }
      return postgresql_name(table.name.name, used.size() == 1 ? used[0] : "",
                             attempt == 0 ? "check" : fmt::format("check{}", attempt));
    }
    case ScriptDialect::MySQL: {
      const std::string stem = table.name.name + "_chk_";
      int last = 0;
      for (const CheckDefinition& other : table.checks) {
        if (other.known_as.starts_with(stem))
          last = std::max(
              last,
              static_cast<int>(std::strtol(other.known_as.c_str() + stem.size(), nullptr, 10) & 0xFFFFFF));
      }
      return stem + std::to_string(last + 1 + attempt);
    }
    case ScriptDialect::MariaDB: return check.column.empty() ? fmt::format("CONSTRAINT_{}", attempt + 1) : "";
    case ScriptDialect::SQLite:
    case ScriptDialect::SqlServer: break;
  }
  return "";
}

}  // namespace

std::string full_name(const TableName& name) {
  return (name.schema.empty() ? "" : name.schema + ".") + name.name;
}

std::vector<std::string> parts_of_name(std::string_view text) {
  std::vector<std::string> parts(1);
  bool is_quoted = false;
  for (const char byte : text) {
    if (byte == '[' || byte == ']' || byte == '"') {
      is_quoted = !is_quoted;
    } else if (byte == '.' && !is_quoted) {
      parts.emplace_back();
    } else {
      parts.back() += byte;
    }
  }
  return parts;
}

bool Formula::mentions(const std::string& column) const {
  return mentions_column(syntax, column);
}

ColumnDefinition* TableDefinition::column_named(const std::string& wanted) {
  auto found = std::ranges::find(columns, wanted, &ColumnDefinition::name);
  if (found == columns.end())
    found = std::ranges::find_if(
        columns, [&](const auto& column) { return equal_ignoring_case(column.name, wanted); });
  return found == columns.end() ? nullptr : &*found;
}

bool TableDefinition::has_part(const std::string& wanted) const {
  const auto matches = [&](const std::string& each) { return equal_ignoring_case(each, wanted); };
  return other_constraints.contains(to_lower(wanted)) ||
         std::ranges::any_of(columns, matches, &ColumnDefinition::name) ||
         std::ranges::any_of(checks, matches, &CheckDefinition::known_as);
}

std::string TableDefinition::fingerprint() const {
  std::string text = full_name(name) + incomplete;
  for (const ColumnDefinition& column : columns) {
    text += fmt::format("\n{} {} {} {} {}", column.name, column.type.words, column.nullable.value_or(true),
                        column.collation, column.formula ? column.formula->syntax.offset : 0);
    for (const int size : column.type.sizes) text += fmt::format(" {}", size);
  }
  for (const CheckDefinition& check : checks) text += fmt::format("\n{} {}", check.offset, check.is_enforced);
  return text;
}

void TableDefinition::rename(const TableName& place, ScriptDialect dialect) {
  if (!place.schema.empty()) name.schema = place.schema;
  if (place.name.empty()) return;
  for (CheckDefinition& check : checks) {
    if (dialect == ScriptDialect::MySQL && check.known_as.starts_with(name.name + "_chk_"))
      check.known_as.replace(0, name.name.size(), place.name);
  }
  name.name = place.name;
}

void TableDefinition::add_column(ColumnDefinition column) {
  const auto known = std::ranges::find(columns, column.name, &ColumnDefinition::name);
  if (column.collation.empty()) column.collation = collation;
  if (column.nullable == false && column.not_null_name.empty())
    column.not_null_name = postgresql_name(name.name, column.name, "not_null");
  if (known == columns.end()) {
    columns.push_back(std::move(column));
  } else if (!column.is_own || !known->is_own) {
    if (column.nullable == false) known->nullable = false;
    known->is_own = known->is_own || column.is_own;
  }
}

void TableDefinition::drop_column(const std::string& dropped) {
  for (std::vector<std::string> going{dropped}; !going.empty();) {
    const std::string each = going.back();
    going.pop_back();
    std::erase_if(columns,
                  [&](const ColumnDefinition& column) { return equal_ignoring_case(column.name, each); });
    std::erase_if(checks, [&](const CheckDefinition& check) { return check.formula.mentions(each); });
    for (const ColumnDefinition& column : columns) {
      if (column.formula && column.formula->mentions(each)) going.push_back(column.name);
    }
  }
}

void TableDefinition::rename_column(const std::string& old_name, const std::string& new_name) {
  for (ColumnDefinition& column : columns) {
    if (equal_ignoring_case(column.name, old_name)) column.name = new_name;
    if (column.formula) rename_in(column.formula->syntax, old_name, new_name);
  }
  for (CheckDefinition& check : checks) {
    if (equal_ignoring_case(check.column, old_name)) check.column = new_name;
    rename_in(check.formula.syntax, old_name, new_name);
  }
}

void TableDefinition::add_check(CheckDefinition& check, ScriptDialect dialect,
                                const std::function<bool(const std::string&)>& is_taken) {
  const auto namesake = [&] {
    return std::ranges::find_if(checks, [&](const CheckDefinition& other) {
      return !other.known_as.empty() && equal_ignoring_case(other.known_as, check.known_as);
    });
  };
  if (check.known_as.empty()) check.known_as = check.name;
  if (check.known_as.empty()) {
    // Past this many, looking for a free name takes too long, and nobody drops one by number.
    constexpr int kMostAttempts = 100;
    for (int attempt = 0;
         attempt == 0 || namesake() != checks.end() || (is_taken && is_taken(check.known_as)); ++attempt)
      check.known_as = attempt < kMostAttempts ? made_up_name(*this, check, dialect, attempt) : "";
  }
  // An inherited check merges with its twin. Any other second one of a name is refused, except by SQLite.
  const auto twin = namesake();
  if (twin == checks.end() || dialect == ScriptDialect::SQLite) {
    checks.push_back(check);
  } else if (twin->is_own && check.is_own && !same_syntax(twin->formula.syntax, check.formula.syntax)) {
    incomplete = fmt::format("the script adds two constraints called '{}'", check.known_as);
  } else {
    twin->is_own = twin->is_own || check.is_own;
  }
}

bool TableDefinition::drop_constraint(const std::string& dropped, bool in_parent) {
  std::size_t count = other_constraints.erase(to_lower(dropped));
  count += std::erase_if(checks, [&](const CheckDefinition& check) {
    return equal_ignoring_case(check.known_as, dropped) && !(in_parent && check.is_own);
  });
  for (ColumnDefinition& column : columns) {
    if (!equal_ignoring_case(column.not_null_name, dropped)) continue;
    column.nullable = true;
    column.not_null_name.clear();
    ++count;
  }
  return count > 0;
}

void TableDefinition::rename_constraint(const std::string& old_name, const std::string& new_name) {
  if (other_constraints.erase(to_lower(old_name)) > 0) other_constraints.insert(to_lower(new_name));
  for (CheckDefinition& check : checks) {
    if (equal_ignoring_case(check.known_as, old_name)) check.name = check.known_as = new_name;
  }
  for (ColumnDefinition& column : columns) {
    if (equal_ignoring_case(column.not_null_name, old_name)) column.not_null_name = new_name;
  }
}

void TableDefinition::inherit(const TableDefinition& parent) {
  if (!parent.incomplete.empty()) incomplete = "it inherits from a table that can't be read";
  for (ColumnDefinition column : parent.columns) {
    column.is_own = false;
    if (!column.is_not_null_inheritable) column.nullable.reset();
    add_column(std::move(column));
  }
  for (CheckDefinition check : parent.checks) {
    check.is_own = false;
    if (check.is_inheritable) add_check(check, ScriptDialect::PostgreSQL);
  }
}

}  // namespace satbo::sql
