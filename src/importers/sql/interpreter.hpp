#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "importers/sql/operand.hpp"
#include "importers/sql/types.hpp"

namespace satbo::sql {

/// A table as its constraints see it.
struct Scope {
  struct Column {
    /// Nothing for one that can only be tested for NULL.
    std::optional<TypeMeaning> meaning;
    Collation collation;
    /// Of an enum, in order.
    std::vector<std::string> labels;
    /// Of a generated column with no type: when the engine holds it as an integer.
    rules::Expr is_integer;
  };

  ScriptDialect dialect;
  /// Of constants.
  Collation collation;
  rules::Schema schema;
  /// One for each field.
  std::vector<Column> columns;
  /// The names of enum types, in capitals.
  std::set<std::string> enums;
};

/// Whether it calls one of the functions with that many arguments.
bool calls(const Syntax& call, std::initializer_list<std::string_view> names, std::size_t least,
           std::size_t most);

/// The field that stands for `(column).attribute`.
Syntax attribute_name(const Syntax& selection);

/// Gives one expression the meaning that it has in its dialect. Throws Untranslatable.
class Interpreter {
 public:
  /// `subject` is the column that a domain's VALUE stands for.
  Interpreter(const Scope& scope, std::string subject) : scope_(scope), subject_(std::move(subject)) {}

  /// False for the rows that the constraint refuses.
  rules::Expr constraint(const Syntax& syntax);
  /// A generated column's value, as one of that type. Null is any.
  Operand value(const Syntax& syntax, rules::Type type) { return as(syntax, type); }
  /// False for the rows on which the engine fails to work out what has been read so far.
  rules::Expr without_error() const;

  /// Where the rule falls short of the engine, each to complete "constraint 'c' ...".
  const std::set<std::string>& caveats() const { return caveats_; }

 private:
  bool postgresql() const { return scope_.dialect == ScriptDialect::PostgreSQL; }
  bool sqlite() const { return scope_.dialect == ScriptDialect::SQLite; }
  bool mysql() const { return is_mysql(scope_.dialect); }
  bool microsoft() const { return scope_.dialect == ScriptDialect::SqlServer; }

  /// The engine refuses a row that gets this far and meets all of these.
  void fail_where(const std::vector<rules::Expr>& conditions);

  Operand operand(const Syntax& syntax);
  Operand translated(const Syntax& syntax);
  Operand as(const Syntax& syntax, rules::Type type);
  Operand converted(const Operand& value, rules::Type type, const Syntax& place) const;
  std::vector<Operand> unified(std::vector<Operand> values, const Syntax& place) const;
  std::vector<Operand> operands(const Syntax& call);
  std::size_t field_of(const Syntax& name) const;
  Operand column(const Syntax& name) const;

  rules::Expr logic(const Syntax& call);
  Collation collation_among(const std::vector<Operand>& values) const;
  void note_folding(const Collation& collation);
  rules::Expr compared(rules::Op op, std::vector<Operand> values, const Syntax& place);
  rules::Expr compared_labels(rules::Op op, std::vector<Operand> values,
                              const std::vector<std::string>& labels, const Syntax& place);
  rules::Expr quantified(const Syntax& call);
  std::vector<Operand> compared_operands(const Syntax& call);
  Operand branches(const Syntax& call);
  Operand arithmetic(rules::Op op, const Syntax& call);
  Operand checked(rules::Op op, const Operand& left, const Operand& right);
  Operand quotient(const Operand& dividend, const Operand& divisor);

  Operand cast(const Syntax& call);
  Operand function(const Syntax& call);
  std::optional<Operand> number_function(const Syntax& call);
  std::optional<Operand> choice_function(const Syntax& call);
  Operand storage_class(const Operand& value) const;

  rules::Expr pattern_test(const Syntax& call);
  rules::Expr wildcard_test(const Syntax& call);
  rules::Expr regex_match(const Syntax& call);
  rules::Expr contains(const Syntax& text, const Syntax& part, bool at_start);
  std::optional<Operand> rough_position(const Syntax& call);

  std::string constant_text(const Syntax& syntax);
  int constant_count(const Syntax& syntax);
  std::optional<Operand> text_function(const Syntax& call);
  std::optional<Operand> substring(const Syntax& call);
  Operand concatenation(const Syntax& call);
  Operand joined(const std::vector<Operand>& parts) const;

  std::optional<Operand> time_function(const Syntax& call);
  std::optional<Operand> calendar_function(const Syntax& call);
  Operand as_time(const Syntax& value);
  Operand clock(rules::Op now_or_today);
  std::optional<Operand> clock_named(const Syntax& name);
  Operand part_of(const std::string& part, const Operand& time, const Syntax& place) const;
  Operand in_zone(const Operand& time, const Syntax& zone, bool is_in_utc);

  std::optional<Operand> sqlite_time_function(const Syntax& call);
  Operand sqlite_time(std::span<const Syntax> parts);
  /// What strftime() spells, if that is one number; with `digits`, only if it always has so many.
  std::optional<Operand> formatted_number(const Syntax& call, std::optional<std::size_t> digits = {});

  const Scope& scope_;
  std::string subject_;
  std::set<std::string> caveats_;
  /// Some forms are read more than once, so nesting them must not go on without bound.
  std::size_t steps_ = 0;
  /// What must hold for the engine to get to the part at hand.
  std::vector<rules::Expr> reached_;
  /// Where the engine fails, as by dividing by zero, which refuses the row.
  std::vector<rules::Expr> errors_;
};

}  // namespace satbo::sql
