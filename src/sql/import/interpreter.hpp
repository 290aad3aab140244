#pragma once

#include <set>
#include <string>
#include <vector>

#include "sql/import/operand.hpp"
#include "sql/import/types.hpp"

namespace satbo::sql {

/// A table as its constraints see it.
struct Scope {
  rules::Schema schema;
  /// For each field. Nothing for one that can only be tested for NULL.
  std::vector<std::optional<TypeMeaning>> types;
  std::vector<Collation> collations;
  /// The names of enum types, in capitals.
  std::set<std::string> enums;
};

/// Gives one constraint the meaning that it has in its dialect. Throws Untranslatable.
class Interpreter {
 public:
  /// `subject` is the column that a domain's VALUE stands for.
  Interpreter(const Scope& scope, Dialect dialect, std::string subject)
      : scope_(scope), sqlite_(dialect == Dialect::SQLite), subject_(std::move(subject)) {}

  /// False for the rows that the constraint refuses.
  rules::Expr constraint(const Syntax& syntax);

  /// Whether it changed letters' case, which PostgreSQL does beyond ASCII too.
  bool changed_case() const { return changed_case_; }

 private:
  Operand operand(const Syntax& syntax);
  Operand translated(const Syntax& syntax);
  Operand as(const Syntax& syntax, rules::Type type);
  Operand converted(const Operand& value, rules::Type type, const Syntax& place) const;
  std::vector<Operand> unified(std::vector<Operand> values, const Syntax& place) const;
  std::vector<Operand> operands(const Syntax& call);
  std::size_t field_of(const Syntax& name) const;
  Operand column(const Syntax& name) const;

  rules::Expr logic(const Syntax& call);
  rules::Expr compared(rules::Op op, std::vector<Operand> values, const Syntax& place) const;
  rules::Expr quantified(const Syntax& call);
  rules::Expr matched(const Syntax& call, const Syntax& pattern);
  Operand branches(const Syntax& call);
  Operand arithmetic(rules::Op op, const Syntax& call);
  Operand quotient(const Operand& dividend, const Operand& divisor);

  Operand cast(const Syntax& call);
  Operand function(const Syntax& call);
  std::optional<Operand> number_function(const Syntax& call);
  std::optional<Operand> choice_function(const Syntax& call);
  std::optional<Operand> time_function(const Syntax& call);
  Operand sqlite_time(const Syntax& value);
  Operand storage_class(const Operand& value) const;

  const Scope& scope_;
  bool sqlite_;
  std::string subject_;
  bool changed_case_ = false;
  /// Some forms are read more than once, so nesting them must not go on without bound.
  std::size_t steps_ = 0;
  /// What must hold for the engine to get to the part at hand.
  std::vector<rules::Expr> reached_;
  /// Where PostgreSQL divides by zero, which refuses the row.
  std::vector<rules::Expr> errors_;
};

}  // namespace satbo::sql
