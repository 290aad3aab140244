#include "sql/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/limits.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"
#include "sql/import/definitions.hpp"
#include "sql/import/interpreter.hpp"
#include "sql/import/scanner.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Token;
using rules::Type;

namespace {

/// A comment `-- dialect: NAME` decides, or else anything that only one of the two would accept.
std::optional<Dialect> marked_dialect(const rules::Source& script, const std::vector<Token>& tokens) {
  constexpr std::string_view kMark = "-- dialect:";
  const std::string text = "\n" + to_lower(script.text);
  if (const std::size_t at = text.find("\n" + std::string(kMark)); at != text.npos) {
    const std::size_t start = at + 1 + kMark.size();
    const std::optional<Dialect> named =
        dialect_named(trim(text.substr(start, text.find_first_of("\r\n", start) - start)));
    if (!named) script.fail(at, "the dialect is postgresql or sqlite");
    return named;
  }
  bool sqlite = false;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const Token& token = tokens[i];
    const Token& next = tokens[i + 1];
    if (is_any(token, {"::", "pg_catalog", "TIMESTAMPTZ", "BIGSERIAL", "ILIKE", "GO"}) ||
        (token.is("ADD") && next.is("CONSTRAINT")))
      return Dialect::PostgreSQL;
    const char opener = script.text[token.offset];
    sqlite = sqlite ||
             is_any(token, {"AUTOINCREMENT", "ROWID", "GLOB", "NOCASE", "PRAGMA", "sqlite_sequence", "=="}) ||
             (token.kind == rules::TokenKind::QuotedName && opener != '"') ||
             (token.is(")") && next.is("STRICT")) ||
             (next.is("(") && is_any(token, {"typeof", "julianday", "unixepoch", "ifnull", "iif"}));
  }
  return sqlite ? std::optional(Dialect::SQLite) : std::nullopt;
}

std::string full_name(const TableDefinition& table) {
  return (table.name.schema.empty() ? "" : table.name.schema + ".") + table.name.name;
}

const TableDefinition& chosen_table(const Definitions& found, const rules::Source& script,
                                    const std::string& wanted, const Notices& notices) {
  constexpr std::size_t kNamesShown = 20;
  const TableName name = wanted.empty() ? TableName() : TableName::parse(wanted);
  std::vector<const TableDefinition*> candidates;
  std::vector<std::string> names;
  const TableDefinition* last = nullptr;
  for (const TableDefinition& table : found.tables) {
    if (table.columns.empty() && table.checks.empty() && table.incomplete.empty()) continue;
    last = &table;
    if (names.size() <= kNamesShown) names.push_back(names.size() < kNamesShown ? full_name(table) : "...");
    if (wanted.empty() || (equal_ignoring_case(table.name.name, name.name) &&
                           (name.schema.empty() || table.name.schema.empty() ||
                            equal_ignoring_case(table.name.schema, name.schema)))) {
      candidates.push_back(&table);
    }
  }
  if (names.empty())
    throw InputError(script.name + ": there is no CREATE TABLE or ALTER TABLE ... ADD CONSTRAINT");
  if (wanted.empty() && candidates.size() > 1) {
    std::erase_if(candidates, [](const TableDefinition* table) { return table->checks.empty(); });
    if (candidates.size() == 1)
      notices.warn(
          fmt::format("{}: reading {}, the only table with a CHECK", script.name, full_name(*candidates[0])));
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

class Importer {
 public:
  Importer(const rules::Source& script, const Definitions& found, const TableDefinition& table,
           Dialect dialect)
      : script_(script), table_(table), dialect_(dialect), checks_(table.checks) {
    for (const auto& [name, type] : found.types) {
      if (!type.labels.empty()) scope_.enums.insert(name);
    }
    for (const ColumnDefinition& column : table.columns) add_field(column, found);
    subjects_.insert(subjects_.begin(), table.checks.size(), "");
    if (table.columns.empty()) {
      throw InputError(
          fmt::format("{}: the meaning of a CHECK depends on the columns' types; add CREATE TABLE {}",
                      script.name, full_name(table)));
    }
  }

  rules::Source run(bool skip_untranslatable, const Notices& notices) {
    std::string statements;
    std::vector<rules::Offset> starts;
    for (std::size_t i = 0; i < checks_.size(); ++i) {
      starts.push_back(statements.size());
      const std::string name = rule_name(checks_[i]);
      try {
        statements += statement(checks_[i], name, subjects_[i], notices);
      } catch (const Untranslatable& fault) {
        const std::string message =
            fmt::format("constraint '{}' can't become a rule: {}", name, fault.reason);
        if (!skip_untranslatable) {
          script_.fail(fault.offset,
                       message + ". To leave it out, run satbo convert with --skip-untranslatable");
        }
        notices.warn(script_.point_at(fault.offset, "warning: left out, as " + message));
        statements += "-- Left out, as " + printable(message) + "\n";
      }
    }
    std::string text =
        fmt::format("-- The columns and CHECK constraints of {}.\n", printable(full_name(table_)));
    for (const rules::Field& field : scope_.schema)
      text += field.type == Type::Null ? "" : print(field) + "\n";
    if (!statements.empty()) text += "\n";
    rules::Source source{script_.name + " (as rules)", text + statements, script_.name};
    for (std::size_t i = 0; i < starts.size(); ++i)
      source.origin_lines[text.size() + starts[i]] = script_.line_of(checks_[i].offset);
    return source;
  }

 private:
  void add_field(ColumnDefinition column, const Definitions& found) {
    constexpr int kMostDomains = 20;
    rules::Field field{.name = column.name};
    for (int depth = 0;
         depth < kMostDomains && !column.type.is_array && found.types.contains(column.type.words); ++depth) {
      const TypeDefinition& type = found.types.at(column.type.words);
      field.allowed.assign(type.labels.begin(), type.labels.end());
      if (!type.labels.empty()) column.type = {"TEXT"};
      if (type.domain.columns.empty()) break;
      if (!type.domain.incomplete.empty())
        throw InputError(script_.name + ": the script alters a domain; dump the schema, and read that");
      for (CheckDefinition check : type.domain.checks) {
        if (checks_.size() > rules::kMaxRules)
          script_.fail(check.offset, fmt::format("over the limit of {} constraints", rules::kMaxRules));
        if (!check.name.empty()) check.name = column.name + "_" + check.name;
        check.column = subjects_.emplace_back(column.name);
        checks_.push_back(std::move(check));
      }
      column.nullable = column.nullable && type.domain.columns[0].nullable;
      column.type = type.domain.columns[0].type;
    }
    std::optional<TypeMeaning> meaning = meaning_of(column.type, dialect_);
    if (meaning && meaning->type == Type::Interval) meaning.reset();
    if (dialect_ == Dialect::SQLite && equal_ignoring_case(column.collation, "RTRIM")) meaning.reset();
    field.type = meaning ? meaning->type : Type::Text;
    field.scale = meaning ? meaning->scale : std::nullopt;
    field.nullable = column.nullable;
    if (field.type == Type::Null && !field.nullable) {
      // Without a type there is no FIELD to say so.
      const auto word = [](const char* text) { return Token{rules::TokenKind::Word, text, 0}; };
      checks_.push_back({column.name + "_not_null",
                         column.name,
                         0,
                         {{rules::TokenKind::QuotedName, column.name, 0},
                          word("NOTNULL"),
                          {rules::TokenKind::End, "", 0}}});
      subjects_.emplace_back();
    }
    scope_.schema.push_back(std::move(field));
    scope_.types.push_back(meaning);
    scope_.collations.push_back(column.type.words == "CITEXT" ? Collation::IgnoreCase
                                                              : collation_named(column.collation));
  }

  std::string rule_name(const CheckDefinition& check) {
    const std::string usual = table_.name.name + (check.column.empty() ? "" : "_" + check.column) + "_check";
    const std::string stem = check.name.empty() ? usual : check.name;
    std::string name = stem;
    for (int& copies = copies_[to_lower(stem)]; !names_.insert(to_lower(name)).second;)
      name = stem + std::to_string(++copies);
    return name;
  }

  std::string statement(const CheckDefinition& check, const std::string& name, const std::string& subject,
                        const Notices& notices) {
    rules::Tokens tokens(script_, check.tokens);
    Interpreter interpreter(scope_, dialect_, subject);
    Expr body;
    try {
      // Reading it back proves that it is a rule, and types it as any other.
      body = bind_condition(print(interpreter.constraint(parse_syntax(tokens, dialect_))), scope_.schema);
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      const std::size_t start = message.starts_with("condition:") ? message.find(' ') + 1 : 0;
      throw Untranslatable{check.offset, std::string(message.substr(start, message.find('\n') - start))};
    }
    if (interpreter.changed_case() && dialect_ == Dialect::PostgreSQL) {
      notices.warn(fmt::format("{}: constraint '{}' changes case, which the rule does for ASCII letters only",
                               script_.name, name));
    }
    if (check.name.ends_with(kDeclaredValues) && declare_values(body)) return "";
    const bool is_conditional = body->op == Op::Case && body->args.size() == 3 &&
                                body->args[2]->op == Op::Literal &&
                                body->args[2]->value != rules::Value(false);
    return print(is_conditional ? rules::Rule{name, body->args[0], body->args[1]}
                                : rules::Rule{name, rules::truth(true), body}) +
           "\n";
  }

  /// Turns the constraint that an export made of `FIELD ... IN` back into that.
  bool declare_values(const Expr& list) {
    if ((list->op != Op::In && list->op != Op::Equal) || list->negated || list->args[0]->op != Op::Field)
      return false;
    rules::Field& field = scope_.schema[list->args[0]->field];
    std::vector<rules::Value> values;
    for (std::size_t i = 1; i < list->args.size(); ++i) {
      if (is_null(values.emplace_back(list->args[i]->value)) || !field.can_carry(values.back())) return false;
    }
    if (field.type != Type::Null) field.allowed = std::move(values);
    return field.type != Type::Null;
  }

  const rules::Source& script_;
  const TableDefinition& table_;
  Dialect dialect_;
  std::vector<CheckDefinition> checks_;
  /// For each check that comes from a domain, the column that it is on.
  std::vector<std::string> subjects_;
  Scope scope_;
  std::set<std::string> names_;
  std::map<std::string, int> copies_;
};

}  // namespace

rules::Source import_rules(const rules::Source& script, const ImportOptions& options,
                           const Notices& notices) {
  const std::vector<Token> tokens = scan_script(script);
  const std::optional<Dialect> dialect = options.dialect ? options.dialect : marked_dialect(script, tokens);
  if (dialect == Dialect::ClickHouse)
    throw InputError(script.name + ": only PostgreSQL's and SQLite's SQL can be read as rules");
  const Definitions found = read_definitions({script, tokens});
  const TableDefinition& table = chosen_table(found, script, options.table, notices);
  if (!table.incomplete.empty()) {
    throw InputError(
        fmt::format("{}: {} can't be read, as {}; use a dump of the schema, or of the table that it draws on",
                    script.name, full_name(table), table.incomplete));
  }
  if (table.has_triggers)
    notices.warn(fmt::format("{}: the triggers on {} are not read", script.name, full_name(table)));
  const auto read_as = [&](Dialect engine, bool skip, const Notices& heard) {
    return Importer(script, found, table, engine).run(skip, heard);
  };
  if (dialect) return read_as(*dialect, options.skip_untranslatable, notices);
  // Nothing marks it, as in most of what SQLite's .schema prints. That matters only if the readings differ.
  const std::string standard = read_as(Dialect::PostgreSQL, true, {}).text;
  const std::string lite = read_as(Dialect::SQLite, true, {}).text;
  const auto is_whole = [](const std::string& text) { return text.find("\n-- Left out") == text.npos; };
  const Dialect assumed = is_whole(lite) && !is_whole(standard) ? Dialect::SQLite : Dialect::PostgreSQL;
  if (is_whole(lite) && lite != standard) {
    notices.warn(
        fmt::format("{}: read as {}, though {} would read it differently. To choose, start the file with "
                    "'-- dialect: sqlite' or '-- dialect: postgresql'",
                    script.name, name_of(assumed),
                    name_of(assumed == Dialect::SQLite ? Dialect::PostgreSQL : Dialect::SQLite)));
  }
  return read_as(assumed, options.skip_untranslatable, notices);
}

}  // namespace satbo::sql
