#include "rules/parser.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/expression_parser.hpp"
#include "rules/limits.hpp"
#include "rules/list_parser.hpp"

namespace satbo::rules {
namespace {

/// Keeps the names of rules, or of fields, apart.
class Names {
 public:
  Names(std::string_view noun, std::size_t limit) : noun_(noun), limit_(limit) {}

  const Token& read(Tokens& tokens) {
    const Token& name = tokens.peek();
    const bool quoted = name.kind == TokenKind::QuotedName;
    if ((!quoted && name.kind != TokenKind::Word && name.kind != TokenKind::Number) || name.text.empty()) {
      tokens.expected(fmt::format("the {}'s name", noun_));
    }
    const Source& source = tokens.source();
    const auto [first, added] = seen_.emplace(quoted ? name.text : to_lower(name.text), name.offset);
    if (!added) {
      source.fail(name.offset, fmt::format("there is already a {} '{}', on line {}", noun_, name.text,
                                           source.line_of(first->second)));
    }
    if (seen_.size() > limit_)
      source.fail(name.offset, fmt::format("over the limit of {} {}s", limit_, noun_));
    return tokens.take();
  }

 private:
  std::string_view noun_;
  std::size_t limit_;
  std::map<std::string, Offset> seen_;
};

std::optional<int> read_scale(Tokens& tokens) {
  if (!tokens.peek().is("(")) return std::nullopt;
  const std::vector<Expr> sizes = read_list(tokens);  // SQL's DECIMAL(precision, scale) is read too.
  const auto* scale = std::get_if<Number>(&sizes.back()->value);
  if (sizes.size() > 2 || scale == nullptr || !scale->is_whole() || *scale < 0 || *scale > kMaxScale) {
    tokens.source().fail(sizes.back()->offset,
                         fmt::format("the scale is a whole number from 0 to {}", kMaxScale));
  }
  return static_cast<int>(scale->numerator());
}

void read_type(Tokens& tokens, Field& field) {
  static const std::map<std::string, Type> kTypes{{"INTEGER", Type::Number}, {"DECIMAL", Type::Number},
                                                  {"TEXT", Type::Text},      {"BOOLEAN", Type::Boolean},
                                                  {"DATE", Type::Date},      {"TIMESTAMP", Type::Timestamp}};
  const auto found = kTypes.find(to_upper(tokens.peek().text));
  if (tokens.peek().kind != TokenKind::Word || found == kTypes.end()) {
    tokens.expected("a type: INTEGER, DECIMAL(scale), TEXT, BOOLEAN, DATE or TIMESTAMP");
  }
  tokens.take();
  field.type = found->second;
  if (found->first == "INTEGER") field.scale = 0;
  if (found->first == "DECIMAL") field.scale = read_scale(tokens);
}

std::vector<Value> read_allowed(Tokens& tokens, const Field& field) {
  std::vector<Value> allowed;
  for (const Expr& item : read_list(tokens)) {
    const Expr value = coerce_literal(item, field.type);
    if (value->op != Op::Literal || !common_type(value->type, field.type) || is_null(value->value) ||
        !field.can_carry(value->value)) {
      tokens.source().fail(item->offset, fmt::format("expected a constant that '{}' can hold", field.name));
    }
    allowed.push_back(value->value);
  }
  return allowed;
}

/// A declared scale rounds the value, as in a generated column.
Expr read_derived(Tokens& tokens, const Field& field) {
  const Offset offset = field.declared_at.value_or(0);
  Expr value = read_expression(tokens);
  if (field.scale)
    value = make({.op = Op::Round, .args = {value, number(*field.scale)}, .offset = value->offset});
  return make({.op = Op::Derived, .type = field.type, .args = {value}, .name = field.name, .offset = offset});
}

void read_field(Tokens& tokens, const Token& name, RuleFile& file) {
  Field field{.name = name.text, .declared_at = name.offset};
  if (!tokens.peek().is("AS")) read_type(tokens, field);
  if (tokens.accept("AS")) return file.definitions.fields.push_back(read_derived(tokens, field));
  while (true) {
    if (tokens.accept("NOT")) {
      tokens.expect("NULL");
      field.nullable = false;
    } else if (field.allowed.empty() && tokens.accept("IN")) {
      field.allowed = read_allowed(tokens, field);
    } else if (tokens.accept("TRUSTED")) {
      field.origin = Origin::System;
    } else if (tokens.peek().is("AS")) {
      tokens.source().fail(tokens.peek().offset,
                           "a derived field takes only a type before AS; state the rest as a RULE");
    } else {
      return file.declarations.push_back(std::move(field));
    }
  }
}

Rule read_rule(Tokens& tokens, Names& names, Effect effect) {
  const Offset start = tokens.take().offset;
  const Token& name = names.read(tokens);
  Rule rule{.name = name.text,
            .precondition = truth(true),
            .offset = name.offset,
            .start = start,
            .effect = effect};
  tokens.expect(":");
  if (effect == Effect::Allow && tokens.peek().is("IF"))
    tokens.source().fail(tokens.peek().offset, "ALLOW takes one condition; join the parts with AND");
  if (tokens.accept("IF")) {
    rule.precondition = read_expression(tokens);
    tokens.expect("THEN");
  }
  rule.body = read_expression(tokens);
  tokens.accept(";");
  rule.end = tokens.taken_end();
  return rule;
}

/// Counts on from one statement to the next, since counting from the top for each is slow in a long file.
void number_lines(std::vector<Rule>& statements, const Source& source) {
  Offset counted = 0;
  std::size_t line = 1;
  for (Rule& rule : statements) {
    line += source.lines_between(std::exchange(counted, rule.offset), rule.offset);
    rule.line = source.origin.empty() ? line : source.line_in_file(rule.offset);
  }
}

}  // namespace

RuleFile parse_rules(Source source) {
  RuleFile file{.source = std::move(source)};
  Tokens tokens(file.source, tokenize(file.source));
  Names rule_names("rule", kMaxRules);
  Names field_names("field", kMaxFields);
  Names list_names("list", kMaxFields);
  bool follows_condition = false;
  while (tokens.peek().kind != TokenKind::End) {
    const Token& keyword = tokens.peek();
    if (keyword.is("RULE")) {
      file.rules.push_back(read_rule(tokens, rule_names, Effect::Reject));
    } else if (keyword.is("WATCH")) {
      file.watches.push_back(read_rule(tokens, rule_names, Effect::Watch));
    } else if (keyword.is("ALLOW")) {
      file.allows.push_back(read_rule(tokens, rule_names, Effect::Allow));
    } else if (tokens.accept("FIELD")) {
      read_field(tokens, field_names.read(tokens), file);
    } else if (tokens.accept("LIST")) {
      file.definitions.lists.push_back(read_list_statement(tokens, list_names.read(tokens)));
    } else if (!tokens.accept(";")) {
      tokens.expected(std::string(follows_condition ? "an operator, or the next " : "") +
                      "RULE or FIELD (or WATCH, ALLOW or LIST)");
    }
    follows_condition = !keyword.is("FIELD") && !keyword.is("LIST");
  }
  Expander expander(file.source, file.definitions, file.declarations);
  for (std::size_t i = 0; i < file.definitions.fields.size(); ++i)
    file.definitions.fields[i] = expander.expanded_field(i, 0);
  for (std::vector<Rule>* statements : {&file.rules, &file.watches, &file.allows}) {
    number_lines(*statements, file.source);
    for (Rule& rule : *statements) {
      rule.precondition = expander.expand(rule.precondition);
      rule.body = expander.expand(rule.body);
    }
  }
  return file;
}

Source read_source(const std::string& path, const Notices& notices) {
  const std::string name = path == "-" ? "standard input" : path;
  return {name, decode_text(read_file(path, kMaxFileBytes), name, notices)};
}

RuleFile parse_condition(Source source, const Definitions& definitions) {
  RuleFile file{.source = std::move(source)};
  Tokens tokens(file.source, tokenize(file.source));
  file.rules.push_back({.precondition = truth(true),
                        .body = Expander(file.source, definitions).expand(read_expression(tokens))});
  if (tokens.peek().kind != TokenKind::End) tokens.expected("an operator or the end");
  return file;
}

}  // namespace satbo::rules
