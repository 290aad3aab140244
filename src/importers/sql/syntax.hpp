#pragma once

#include <string>
#include <vector>

#include "importers/sql/script_dialect.hpp"
#include "rules/lexer.hpp"

namespace satbo::sql {

struct TypeName {
  /// In capitals, without its schema or its sizes: "CHARACTER VARYING".
  std::string words;
  std::vector<int> sizes;
  bool is_array = false;
  bool is_unsigned = false;
  /// SQL Server's (max).
  bool is_unbounded = false;
  std::string schema;
  /// Of MySQL's ENUM.
  std::vector<std::string> labels;
};

/// An SQL expression as it was written.
struct Syntax {
  enum class Kind { Number, Text, Name, QuotedName, Call };

  Kind kind = Kind::Call;
  /// Of a Call, the operator, function or keyword in capitals: "<=", "ABS", "IS NULL", "TRUE".
  std::string text;
  std::vector<Syntax> args;
  /// Of a CAST.
  TypeName type;
  rules::Offset offset = 0;
  std::size_t depth = 1;

  bool is_name() const { return kind == Kind::Name || kind == Kind::QuotedName; }
  bool is_call(std::string_view name) const { return kind == Kind::Call && text == name; }
  bool is_text(std::string_view value) const { return kind == Kind::Text && text == value; }
};

bool same_syntax(const Syntax& left, const Syntax& right);

/// Why a constraint can't become a rule.
struct Untranslatable {
  rules::Offset offset;
  std::string reason;
};

bool is_any(const rules::Token& token, std::initializer_list<std::string_view> spellings);

/// Reads all the tokens as one expression. Throws Untranslatable.
Syntax parse_syntax(rules::Tokens& tokens, ScriptDialect dialect);

/// Reads what follows a column's name or `::`. Empty where no type does.
TypeName read_type_name(rules::Tokens& tokens);

}  // namespace satbo::sql
