#pragma once

#include <optional>

#include "importers/sql/syntax.hpp"
#include "rules/value.hpp"

namespace satbo::sql {

/// What an SQL type is to the rule language.
struct TypeMeaning {
  /// Whether division cuts. SQLite keeps a whole NUMERIC value as an integer, and any other as a real.
  enum class Storage { Integer, Fraction, EitherByValue };

  /// Null for SQLite's columns of no type.
  rules::Type type = rules::Type::Null;
  std::optional<int> scale;
  Storage storage = Storage::Fraction;
  bool is_unsigned = false;
  bool is_money = false;
  bool has_zone = false;
};

/// How text compares.
struct Collation {
  /// The strongest among the operands decides.
  enum class Source { Default, Column, Clause };

  /// As against a language's order.
  bool by_code_point = false;
  bool ignores_case = false;
  bool ignores_accents = false;
  bool ignores_trailing_spaces = false;
  Source source = Source::Default;
  /// SQL Server's does, unless the text is Unicode.
  bool like_ignores_trailing_spaces = false;
};

/// An empty name is the engine's default, and that of a MySQL character set is the set's.
Collation collation_named(std::string_view name, ScriptDialect dialect, Collation::Source source);

/// Nothing for a type that rules can't look into: JSON, arrays, bytes, times of day.
std::optional<TypeMeaning> meaning_of(const TypeName& name, ScriptDialect dialect);

}  // namespace satbo::sql
