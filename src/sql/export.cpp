#include "sql/export.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"
#include "sql/translator.hpp"
#include "sql/windows.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Field;
using rules::Type;

namespace {

/// For a number of no declared scale that an engine without exact decimals has to calculate with.
constexpr int kAssumedScale = 4;
/// What a double holds, and so a decimal in SQLite.
constexpr int kDoubleDigits = 15;

struct Check {
  std::string name;
  /// False for a row to refuse.
  std::string constraint;
  /// True for such a row.
  std::string violated;
  /// The same for a trigger.
  std::string violated_by_new_row;
  /// SQLite lets a trigger read the clock, but no CHECK.
  bool reads_clock = false;
  /// No constraint sees other rows, so only the monitoring query has it.
  bool reads_history = false;
};

/// The fields that SQLite can't simply compare as they are stored.
std::set<std::size_t> calculated_fields(const rules::RuleSet& rules) {
  std::set<std::size_t> fields;
  const auto visit = [&](const Expr& node) {
    const bool only_compares =
        node->type == Type::Boolean && std::ranges::all_of(node->args, [](const Expr& arg) {
          return arg->type == Type::Boolean || arg->args.empty();
        });
    for (const Expr& arg : node->args) {
      if (arg->op == rules::Op::Field && !only_compares) fields.insert(arg->field);
    }
  };
  for (const rules::Rule& rule : statements_of(rules)) for_each_node(violation(rule), visit);
  for (std::size_t field = 0; field < rules.schema.size(); ++field) {
    if (rules.schema[field].window) fields.merge(inputs_of(field_ref(rules.schema, field)));
  }
  return fields;
}

std::string column_type(Dialect dialect, const Field& field) {
  constexpr std::array<std::array<const char*, 3>, 5> kNames{{{"boolean", "BOOLEAN", "UInt8"},
                                                              {"numeric", "REAL", "Float64"},
                                                              {"text", "TEXT", "String"},
                                                              {"date", "DATE", "Date"},
                                                              {"timestamp", "TIMESTAMP", "DateTime('UTC')"}}};
  const auto engine = static_cast<std::size_t>(dialect);
  std::string name = kNames.at(static_cast<std::size_t>(field.type) - 1).at(engine);
  if (field.type == Type::Number && field.scale == 0)
    name = std::array{"bigint", "INTEGER", "Int64"}.at(engine);
  if (field.type == Type::Number && field.scale > 0) {
    name =
        fmt::format("{}, {})", std::array{"numeric(38", "DECIMAL(15", "Decimal(38"}.at(engine), *field.scale);
  }
  if (dialect == Dialect::ClickHouse) return field.nullable ? "Nullable(" + name + ")" : name;
  return field.nullable ? name : name + " NOT NULL";
}

/// The table may exist already, so each form must suit every column type that could hold the field.
Column exported_column(Dialect dialect, const Field& field, const std::string& name) {
  if (field.type == Type::Text && dialect == Dialect::SQLite) return {name + " COLLATE BINARY"};
  if (field.type == Type::Text && dialect == Dialect::ClickHouse) return {"toString(" + name + ")"};
  if (!is_ordered(field.type)) return {name};
  if (is_time(field.type)) {
    if (dialect == Dialect::ClickHouse && !field.declared_at) {
      return time_column(dialect, "toDateTime(" + name + ", 'UTC')", Type::Timestamp, 0);
    }
    const Column column = time_column(dialect, name, field.type, 0);
    return field.declared_at ? column : Column{.amount = column.amount};
  }
  if (dialect == Dialect::PostgreSQL)
    return {.amount = {.top = Units{"CAST(" + name + " AS numeric)"}}, .bare = name};
  const int scale = field.scale.value_or(kAssumedScale);
  if (dialect == Dialect::ClickHouse)
    return clickhouse_decimal_column(fmt::format("toDecimal128(toString({}), {})", name, scale), 38, scale);
  Column column =
      sqlite_number_column(name, scale, scale == 0 ? kInt64Bound : std::pow(10.0, kDoubleDigits - scale));
  column.bare = name;
  return column;
}

class Exporter {
 public:
  Exporter(const rules::RuleSet& rules, Dialect dialect, const TableName& table, const Notices& notices)
      : schema_(rules.schema), dialect_(dialect), table_(table), quoted_table_(table.quoted(dialect)) {
    if (schema_.empty()) throw InputError(rules.source.name + ": there are no fields to make a table of");
    assume_scales(rules, notices);
    Target with_history = target("");
    monitored_ = add_windows(with_history, schema_, quoted_table_);
    std::erase_if(schema_, [](const Field& field) { return field.window != nullptr; });
    const Translator row(std::move(with_history));
    const Translator new_row = translator(dialect == Dialect::SQLite ? "NEW." : "");
    std::vector<rules::Rule> statements = rules.allows;
    std::ranges::copy(rules_in_force(rules), std::back_inserter(statements));
    std::ranges::copy(rules.watches, std::back_inserter(statements));
    for (const rules::Rule& rule : statements) {
      try {
        if (rule.effect != rules::Effect::Reject) {
          // An ALLOW is part of every constraint; it is tried alone first, so that an error names it.
          const Fragment fires = row.holds(violation(rule));
          if (rule.effect == rules::Effect::Watch)
            watches_.push_back({.name = rule.name, .violated = fires.text});
          continue;
        }
        const Expr violated = violation(rule);
        if (reads_history(violated)) {
          checks_.push_back({.name = rule.name, .violated = row.holds(violated).text, .reads_history = true});
          notices.warn(fmt::format(
              "rule '{}' reads other rows, which no constraint can; only the monitoring query has it",
              rule.name));
          continue;
        }
        Fragment constraint = row.value(rule.body);
        if (!is_constant(rule.precondition, true))
          constraint = choice({row.holds(rule.precondition)}, {constraint});
        if (dialect == Dialect::ClickHouse) constraint = row.holds(not_true(violated));
        checks_.push_back({rule.name, constraint.text, row.holds(violated).text, new_row.holds(violated).text,
                           reads_clock(violated)});
      } catch (const InputError& error) {
        rules.source.fail(rule.offset, fmt::format("rule '{}': {}", rule.name, error.what()));
      }
    }
  }

  std::string script() {
    const std::string monitoring = monitoring_query();
    std::erase_if(checks_, [](const Check& check) { return check.reads_history; });
    std::string text = fmt::format("-- Written by satbo.\n-- dialect: {}\n\n", to_lower(name_of(dialect_)));
    if (dialect_ == Dialect::ClickHouse) {
      text += create_table() + commented_constraints();
    } else {
      text += "BEGIN;\n\n" + create_table();
      text += dialect_ == Dialect::SQLite ? triggers() : added_constraints();
      text += "COMMIT;\n\n";
    }
    return text + monitoring;
  }

 private:
  std::string quoted(std::string_view name) const { return quote_name(dialect_, name); }

  Target target(const std::string& prefix) const {
    Target stored{.dialect = dialect_, .has_live_clock = true};
    for (const Field& field : schema_) {
      if (!field.window)
        stored.columns.push_back(exported_column(dialect_, field, prefix + quoted(field.name)));
    }
    return stored;
  }

  Translator translator(const std::string& prefix) const { return Translator(target(prefix)); }

  void assume_scales(const rules::RuleSet& rules, const Notices& notices) {
    if (dialect_ == Dialect::PostgreSQL) return;
    const bool sqlite = dialect_ == Dialect::SQLite;
    std::vector<std::string> names;
    for (const std::size_t index :
         sqlite ? calculated_fields(rules)
                : fields_of(rules::all_of({acceptance(rules), acceptance(rules.watches)}))) {
      Field& field = schema_[index];
      if (field.type != Type::Number || field.scale || field.window) continue;
      field.scale = kAssumedScale;
      names.push_back(field.name);
      const std::string finer = fmt::format("round({0}, {1}) <> {0}", quoted(field.name), kAssumedScale);
      const std::string finer_new =
          fmt::format("round(NEW.{0}, {1}) <> NEW.{0}", quoted(field.name), kAssumedScale);
      if (sqlite) checks_.push_back({field.name + "_scale", "NOT (" + finer + ")", finer, finer_new});
    }
    if (names.empty()) return;
    notices.warn(
        fmt::format("{} needs a scale to calculate exactly, so these are taken as DECIMAL({}), and finer "
                    "values are refused: {}. Declare them to choose another",
                    name_of(dialect_), kAssumedScale, join(names, ", ")));
  }

  /// PostgreSQL cuts a name at 63 bytes, and two rules must not end up with one.
  std::string constraint_name(std::string name) {
    constexpr std::size_t kLongest = 63;
    const std::string whole = name;
    for (int copy = 1;
         (dialect_ == Dialect::PostgreSQL && name.size() > kLongest) || !names_.insert(to_lower(name)).second;
         ++copy) {
      std::size_t kept = std::min(whole.size(), kLongest - 7);
      while (kept < whole.size() && continues_character(whole[kept])) --kept;
      name = fmt::format("{}_{}", whole.substr(0, kept), copy);
    }
    return name;
  }

  std::string create_table() {
    const Translator row = translator("");
    std::vector<std::string> lines;
    for (std::size_t i = 0; i < schema_.size(); ++i) {
      const Field& field = schema_[i];
      lines.push_back(quoted(field.name) + " " + column_type(dialect_, field));
      if (field.allowed.empty() || dialect_ == Dialect::ClickHouse) continue;
      lines.back() += fmt::format(" CONSTRAINT {} CHECK ({})",
                                  quoted(constraint_name(field.name + std::string(kDeclaredValues))),
                                  row.value(one_of(field_ref(schema_, i), field.allowed)).text);
    }
    if (dialect_ == Dialect::SQLite) {
      for (const Check& check : checks_)
        if (!check.reads_clock)
          lines.push_back(fmt::format("CONSTRAINT {} CHECK ({})", quoted(check.name), check.constraint));
    }
    return fmt::format("CREATE TABLE IF NOT EXISTS {} (\n  {}\n){};\n\n", quoted_table_, join(lines, ",\n  "),
                       dialect_ == Dialect::ClickHouse ? " ENGINE = MergeTree ORDER BY tuple()" : "");
  }

  std::string added_constraints() {
    std::string text =
        "-- NOT VALID leaves the rows that are there unchecked. VALIDATE CONSTRAINT checks them.\n";
    for (const Check& check : checks_) {
      text += fmt::format(
          "ALTER TABLE {0} DROP CONSTRAINT IF EXISTS {1},\n  ADD CONSTRAINT {1} CHECK ({2}) NOT VALID;\n",
          quoted_table_, quoted(constraint_name(check.name)), check.constraint);
    }
    return text + "\n";
  }

  std::string triggers() {
    std::string text =
        "-- SQLite can't add a CHECK to a table that exists, so triggers enforce the same rules.\n";
    for (const Check& check : checks_) {
      for (const char* event : {"INSERT", "UPDATE"}) {
        const TableName trigger{table_.schema, constraint_name(fmt::format("satbo_{}_{}_{}", table_.name,
                                                                           check.name, to_lower(event)))};
        text += fmt::format(
            "DROP TRIGGER IF EXISTS {0};\nCREATE TRIGGER {0} AFTER {1} ON {2}\n  WHEN {3}\n"
            "  BEGIN SELECT RAISE(ABORT, {4}); END;\n",
            trigger.quoted(dialect_), event, quoted(table_.name), check.violated_by_new_row,
            quote_text(dialect_, "CHECK constraint failed: " + check.name));
      }
    }
    return text + "\n";
  }

  std::string commented_constraints() const {
    std::string text = "-- A version of ClickHouse that has constraints can refuse such rows too:\n";
    for (const Check& check : checks_) {
      text += fmt::format("-- ALTER TABLE {} ADD CONSTRAINT {} CHECK {};\n", quoted_table_,
                          quoted(check.name), check.constraint);
    }
    return text + "\n";
  }

  /// A column with the names of the checks that a row breaks.
  std::string names_column(const std::vector<Check>& checks, std::string_view column) const {
    std::vector<Fragment> names;
    names.reserve(checks.size());
    for (const Check& check : checks) {
      names.emplace_back(fmt::format("\n  CASE WHEN {} THEN {} ELSE '' END", check.violated,
                                     quote_text(dialect_, check.name + "; ")));
    }
    if (names.empty()) names.emplace_back(" ''");
    return fmt::format(",{} AS {}", chain(std::move(names), "||", Binding::Sum).text, column);
  }

  std::string monitoring_query() const {
    std::string lead = "-- The rows that break a rule, with the names of the rules.\n";
    std::string columns = names_column(checks_, "satbo_broken_rules");
    std::string filter = "satbo_broken_rules <> ''";
    if (!watches_.empty()) {
      lead += "-- Those that a watch reports are listed too; no constraint refuses them.\n";
      columns += names_column(watches_, "satbo_fired_watches");
      filter += " OR satbo_fired_watches <> ''";
    }
    if (dialect_ == Dialect::ClickHouse)
      return fmt::format("{}SELECT *{}\nFROM {} WHERE {};\n", lead, columns, quoted_table_, filter);
    return fmt::format("{}SELECT * FROM (SELECT *{}\nFROM {}) AS checked WHERE {};\n", lead, columns,
                       monitored_, filter);
  }

  rules::Schema schema_;
  Dialect dialect_;
  TableName table_;
  std::string quoted_table_;
  /// The table with its window columns.
  std::string monitored_;
  std::vector<Check> checks_;
  std::vector<Check> watches_;
  std::set<std::string> names_;
};

}  // namespace

std::string export_rules(const rules::RuleSet& rules, Dialect dialect, const TableName& table,
                         const Notices& notices) {
  return Exporter(rules, dialect, table, notices).script();
}

}  // namespace satbo::sql
