#pragma once

#include <optional>

#include "rules/value.hpp"
#include "sql/import/syntax.hpp"

namespace satbo::sql {

/// What an SQL type is to the rule language.
struct TypeMeaning {
  /// Whether division cuts. SQLite keeps a whole NUMERIC value as an integer, and any other as a real.
  enum class Storage { Integer, Fraction, EitherByValue };

  /// Null for SQLite's columns of no type.
  rules::Type type = rules::Type::Null;
  std::optional<int> scale;
  Storage storage = Storage::Fraction;
};

enum class Collation { Language, Bytes, IgnoreCase };

Collation collation_named(std::string_view name);

/// Nothing for a type that rules can't look into: JSON, arrays, bytes, times of day.
std::optional<TypeMeaning> meaning_of(const TypeName& name, Dialect dialect);

}  // namespace satbo::sql
