#include "importers/sql/guard.hpp"

#include <algorithm>
#include <span>

#include "base/text.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

using TokenSpan = std::span<const Token>;

bool is_word_among(const Token& token, std::initializer_list<std::string_view> words) {
  return token.kind != TokenKind::Text && is_any({TokenKind::Word, token.text}, words);
}

/// Whether a parenthesis opens at the first token and closes at the last.
bool is_enclosed(TokenSpan tokens) {
  int depth = 0;
  for (const Token& token : tokens) {
    depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
    if (depth <= 0) return &token == &tokens.back() && tokens.size() > 1;
  }
  return false;
}

bool lists_what_is_known(const Token& token) {
  return is_word_among(
      token, {"pg_constraint", "pg_type", "pg_enum", "pg_tables", "pg_attribute", "tables", "columns",
              "table_constraints", "check_constraints", "constraint_column_usage", "objects", "sysobjects",
              "syscolumns", "types", "object_id", "col_length", "type_id", "to_regclass", "to_regtype"});
}

/// Whether all that a look-up in the engine's catalog names is there.
Certainty finds_something(TokenSpan query, const Catalog& catalog) {
  const auto lists_migrations = [](const Token& token) {
    return token.kind != TokenKind::Text &&
           to_lower(token.text).find("migrationshistory") != std::string::npos;
  };
  // The script is taken to run once, on an empty database.
  if (std::ranges::any_of(query, lists_migrations)) return Certainty::Never;
  if (!std::ranges::any_of(query, lists_what_is_known)) return Certainty::Maybe;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < query.size(); ++i) {
    const Token& token = query[i];
    if (is_any(token, {"OR", "NOT", "LIKE", "ILIKE", "~", "<>", "!=", "<", ">", "||", "+", "IS"}) ||
        token.text.starts_with('@'))
      return Certainty::Maybe;
    if (i < 2 || (token.kind != TokenKind::Text && !query[i - 1].is("="))) continue;
    const std::string subject = to_lower(query[i - 2].text);
    const auto is_about = [&](std::string_view word) { return subject.find(word) != subject.npos; };
    const bool is_compared = query[i - 1].is("=");
    // A kind of object, such as 'U', and the schema are taken to be right.
    const bool is_kind = is_about("schema") || is_about("nspname") ||
                         is_word_among(query[i - 2], {"type", "xtype", "contype", "typtype", "table_type",
                                                      "constraint_type", "objectproperty"}) ||
                         query[i - 2].is("IN") || (query[i - 1].is(",") && token.text.size() <= 2) ||
                         token.text.starts_with("Is") || query[i - 2].is(")");
    const bool is_name = !is_compared || is_about("name") || is_about("label") || subject.ends_with("id");
    if (!is_kind && !is_name) return Certainty::Maybe;
    if (!is_kind && token.kind == TokenKind::Text) names.push_back(parts_of_name(token.text).back());
  }
  if (names.empty()) return Certainty::Maybe;
  return catalog.holds(names) ? Certainty::Surely : Certainty::Never;
}

}  // namespace

Certainty judge_guard(const std::vector<Token>& condition, const Catalog& catalog) {
  TokenSpan rest = condition;
  bool negated = false;
  while (is_enclosed(rest) || (!rest.empty() && rest[0].is("NOT"))) {
    negated = negated != rest[0].is("NOT");
    rest = rest.subspan(1, rest.size() - (rest[0].is("NOT") ? 1 : 2));
  }
  if (rest.size() < 4) return Certainty::Maybe;
  if (rest.back().is("NULL")) {
    const bool is_present = rest.rbegin()[1].is("NOT");
    negated = negated == is_present;
    rest = rest.first(rest.size() - (is_present ? 3 : 2));
  }
  const bool is_look_up =
      (rest[0].is("EXISTS") || lists_what_is_known(rest[0])) && is_enclosed(rest.subspan(1));
  const Certainty found = is_look_up ? finds_something(rest, catalog) : Certainty::Maybe;
  return negated ? opposite(found) : found;
}

}  // namespace satbo::sql
