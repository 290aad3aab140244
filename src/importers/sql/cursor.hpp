#pragma once

#include "importers/sql/scanner.hpp"
#include "importers/sql/syntax.hpp"
#include "sql/dialect.hpp"

namespace satbo::sql {

/// A place among a script's tokens, with the small forms that all statements share.
class Cursor : public rules::Tokens {
 public:
  Cursor(const rules::Source& script, std::vector<rules::Token> tokens, ScriptDialect dialect)
      : Tokens(script, std::move(tokens)), dialect_(dialect) {}

  ScriptDialect dialect() const { return dialect_; }
  bool is_in(ScriptDialect dialect) const { return dialect_ == dialect; }
  [[noreturn]] void fail(std::string_view message) const { source().fail(peek().offset, message); }

  bool at(std::initializer_list<std::string_view> any) const { return is_any(peek(), any); }
  bool at_end() const { return peek().kind == rules::TokenKind::End; }
  /// At a word that SQL Server, which needs no semicolons, would start a statement with.
  bool at_statement(std::size_t ahead = 0) const;
  bool at_end_of_statement() const;
  bool at_end_of_item() const { return at({",", ")"}) || at_end_of_statement(); }

  /// Takes all of these words, or none.
  bool phrase(std::initializer_list<std::string_view> words);
  std::string name();
  TableName table_name();
  /// What stands between the next parenthesis and its partner, then End.
  std::vector<rules::Token> parenthesised();

  /// Passes over a token, or all that a parenthesis, bracket or CASE encloses. It fails at a CHECK, since no
  /// constraint is ever passed over in silence.
  void skip_part();
  void skip_item();
  void skip_statement();
  /// Passes over the rest of a statement that holds others, such as a procedure, and returns its text.
  std::string skip_routine();
  std::string text_since(rules::Offset start) const;

 private:
  const rules::Token& take_unless_check();

  ScriptDialect dialect_;
};

}  // namespace satbo::sql
