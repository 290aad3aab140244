#include "importers/sql/cursor.hpp"

#include <algorithm>

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

bool Cursor::at_statement(std::size_t ahead) const {
  return is_any(peek(ahead),
                {"CREATE", "ALTER",    "DROP",  "IF",       "ELSE",   "BEGIN",     "END",    "WHILE",
                 "EXEC",   "EXECUTE",  "PRINT", "SET",      "USE",    "DECLARE",   "INSERT", "UPDATE",
                 "DELETE", "SELECT",   "GRANT", "DENY",     "REVOKE", "RAISERROR", "THROW",  "RETURN",
                 "COMMIT", "ROLLBACK", "GOTO",  "TRUNCATE", "FETCH",  "BREAK",     "MERGE",  "DBCC"});
}

bool Cursor::at_end_of_statement() const {
  if (at_end() || at({";", kEndOfBatch, kInclusion})) return true;
  if (is_in(ScriptDialect::SqlServer)) return at_statement();
  // A semicolon may have been left out, as it is between the parts of CREATE SCHEMA.
  return at({"CREATE", "ALTER"}) && is_any(peek(1), {"TABLE", "TRIGGER"});
}

bool Cursor::phrase(std::initializer_list<std::string_view> words) {
  std::size_t ahead = 0;
  if (!std::ranges::all_of(words, [&](std::string_view word) { return peek(ahead++).is(word); }))
    return false;
  while (ahead-- > 0) take();
  return true;
}

std::string Cursor::name() {
  if (peek().kind == TokenKind::Symbol || at_end() || peek().text.empty()) expected("a name");
  return take().text;
}

TableName Cursor::table_name() {
  TableName table{"", name()};
  while (accept(".")) {
    const bool skips_schema = accept(".");
    table = {skips_schema ? "" : table.name, name()};
  }
  return table;
}

const Token& Cursor::take_unless_check() {
  if (at({"CHECK"}) && peek(1).is("(")) fail("this CHECK is in no statement that can be read");
  return take();
}

std::vector<Token> Cursor::parenthesised() {
  const rules::Offset start = peek().offset;
  expect("(");
  std::vector<Token> inside;
  for (std::size_t depth = 1; depth > 0;) {
    if (at_end() || at({";", kEndOfBatch})) source().fail(start, "this parenthesis is never closed");
    inside.push_back(take_unless_check());
    if (inside.back().is("(")) ++depth;
    if (inside.back().is(")")) --depth;
  }
  inside.back() = {TokenKind::End, "", inside.back().offset};
  return inside;
}

void Cursor::skip_part() {
  if (at({"("})) {
    parenthesised();
    return;
  }
  // The second words would otherwise start a constraint or a statement.
  if (phrase({"WITH", "CHECK"}) || phrase({"ROW", "END"}) || phrase({"TRANSACTION_ID", "END"}) ||
      phrase({"SEQUENCE_NUMBER", "END"}))
    return;
  if (phrase({"ON", "DELETE"}) || phrase({"ON", "UPDATE"})) {
    if (accept("SET")) take();
    return;
  }
  int depth = 0;
  do {
    depth += at({"[", "CASE"}) ? 1 : at({"]", "END"}) ? -1 : 0;
    take_unless_check();
  } while (depth > 0 && !at_end() && !at({";", kEndOfBatch}));
}

void Cursor::skip_item() {
  while (!at_end_of_item()) skip_part();
}

void Cursor::skip_statement() {
  while (!at_end_of_statement()) skip_part();
}

std::string Cursor::skip_routine() {
  const rules::Offset start = peek().offset;
  // SQL Server's takes up its batch.
  for (int depth = 0;
       !at_end() && !at({kEndOfBatch}) && (depth > 0 || !at({";"}) || is_in(ScriptDialect::SqlServer));) {
    const Token& token = take();
    if (token.is(".") && peek().kind == TokenKind::Word) take();
    if (is_any(token, {"BEGIN", "CASE", "("})) ++depth;
    if (token.is(")") || (token.is("END") && !at({"IF", "LOOP", "WHILE", "REPEAT"}))) --depth;
    if (token.is("END")) accept("CASE");
  }
  return text_since(start);
}

std::string Cursor::text_since(rules::Offset start) const {
  return source().text.substr(start, std::max(peek().offset, start) - start);
}

}  // namespace satbo::sql
