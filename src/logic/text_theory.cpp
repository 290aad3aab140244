#include "logic/text_theory.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/like.hpp"
#include "rules/printer.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Op;

namespace {

std::string match_of(const rules::LikePattern& pattern, std::string_view filler) {
  std::string text;
  for (const auto& [kind, byte] : pattern.parts()) {
    if (kind == rules::LikePattern::Kind::AnyText) {
      text += filler;
    } else {
      text += kind == rules::LikePattern::Kind::Byte ? byte : 'x';
    }
  }
  return text;
}

/// The pattern with a backslash to escape, so that two spellings of it are one function.
Expr in_one_spelling(const rules::Node& like) {
  const rules::LikePattern pattern(std::get<std::string>(like.args[1]->value), escape_of(like));
  std::string text;
  for (const auto& [kind, byte] : pattern.parts()) {
    if (kind == rules::LikePattern::Kind::Byte) text += '\\';
    text += byte;
  }
  return rules::literal(text, rules::Type::Text);
}

struct TextClues {
  std::set<std::string> texts{"", "other", "Other", "OTHER"};
  std::vector<rules::LikePattern> patterns;
  std::set<std::size_t> lengths;

  void read(const Expr& node) {
    constexpr int kLongest = 300;
    if (const auto* text = std::get_if<std::string>(&node->value)) texts.insert(*text);
    if (node->op == Op::Like && node->args[1]->op == Op::Literal &&
        node->args[1]->type == rules::Type::Text) {
      patterns.emplace_back(std::get<std::string>(node->args[1]->value), escape_of(*node));
    }
    if (std::ranges::none_of(node->args, [](const Expr& arg) { return arg->op == Op::Length; })) return;
    for (const Expr& arg : node->args) {
      const auto* size = std::get_if<rules::Number>(&arg->value);
      if (size == nullptr || *size < 0 || *size > kLongest) continue;
      const auto length = static_cast<std::size_t>(size->floor().numerator());
      lengths.insert({length > 0 ? length - 1 : 0, length, length + 1});
    }
  }
};

}  // namespace

z3::expr TextTheory::constant(const std::string& text) {
  if (const auto found = codes_.find(text); found != codes_.end()) return found->second;
  std::string digits = "0.";
  for (const char byte : text) digits += fmt::format("{:03}", static_cast<unsigned char>(byte) + 1);
  z3::expr code = solver_.ctx().real_val((digits + "0").c_str());
  codes_.emplace(text, code);
  named_.push_back(text);
  by_code_.emplace(code.id(), text);
  return code;
}

z3::expr TextTheory::apply(const Expr& expr, const std::vector<z3::expr>& operands) {
  z3::context& context = solver_.ctx();
  const z3::sort real = context.real_sort();
  if (expr->op == Op::Like && expr->args[1]->op != Op::Literal) {
    const std::string name = fmt::format("like {}", static_cast<int>(escape_of(*expr).value_or(0)));
    return context.function(name.c_str(), real, real, context.bool_sort())(operands[0], operands[1]);
  }
  std::vector<Expr> args = expr->args;
  args[0] = rules::make({.op = Op::Field, .type = rules::Type::Text, .name = "text"});
  if (expr->op == Op::Like && args[1]->type == rules::Type::Text)
    args = {args[0], in_one_spelling(*expr), rules::literal(std::string("\\"), rules::Type::Text)};
  const Expr definition = make(expr->op, expr->type, std::move(args));
  const std::string name = fmt::format("function {}", functions_.size());
  const z3::func_decl symbol =
      context.function(name.c_str(), real, expr->op == Op::Like ? context.bool_sort() : real);
  z3::expr result =
      functions_.emplace(print(definition), Function{symbol, definition}).first->second.symbol(operands[0]);
  if (expr->op == Op::Length) solver_.add(z3::expr(context, Z3_mk_is_int(context, result)) && result >= 0);
  return result;
}

void TextTheory::name_likely_texts(const std::vector<Expr>& conditions) {
  constexpr std::size_t kMostTexts = 400;
  TextClues clues;
  for (const Expr& condition : conditions)
    for_each_node(condition, [&](const Expr& node) { clues.read(node); });
  std::vector<std::string> likely;
  for (const std::size_t length : clues.lengths) likely.emplace_back(length, 'x');
  for (const rules::LikePattern& pattern : clues.patterns) {
    likely.insert(likely.end(), {match_of(pattern, ""), match_of(pattern, "x")});
    const std::size_t shortest = match_of(pattern, "").size();
    for (const std::size_t length : clues.lengths) {
      if (length > shortest) likely.push_back(match_of(pattern, std::string(length - shortest, 'x')));
    }
  }
  for (const std::string& text : clues.texts)
    likely.insert(likely.end(), {text, to_upper(text), to_lower(text), text + " "});
  for (std::size_t i = 0; i < clues.patterns.size() && likely.size() < kMostTexts; ++i) {
    for (const rules::LikePattern& other : clues.patterns)
      likely.push_back(match_of(clues.patterns[i], "") + match_of(other, ""));
  }
  for (std::size_t i = 0; i < std::min(likely.size(), kMostTexts); ++i) constant(likely[i]);
}

z3::expr TextTheory::is_named(const z3::expr& text) {
  z3::expr_vector options(solver_.ctx());
  for (const auto& [name, code] : codes_) options.push_back(text == code);
  return z3::mk_or(options);
}

void TextTheory::flush() {
  for (std::size_t known = 0; known != named_.size();) {  // LOWER and UPPER name further texts.
    known = named_.size();
    for (auto& [key, function] : functions_) {
      for (; function.texts_done < known; ++function.texts_done) {
        const std::string text = named_[function.texts_done];
        const z3::expr applied = function.symbol(constant(text));
        const rules::Value result = evaluate(function.definition, {text});
        if (const auto* changed = std::get_if<std::string>(&result)) {
          solver_.add(applied == constant(*changed));
        } else if (const auto* length = std::get_if<rules::Number>(&result)) {
          solver_.add(applied == static_cast<int>(length->numerator()));
        } else {
          solver_.add(result == rules::Value(true) ? applied : !applied);
        }
      }
    }
  }
}

std::string TextTheory::decode(const z3::expr& value, std::map<unsigned, std::string>& invented) const {
  if (const auto found = by_code_.find(value.id()); found != by_code_.end()) return found->second;
  std::string text = invented.empty() ? "other" : fmt::format("other{}", invented.size() + 1);
  while (codes_.contains(text)) text += '_';
  return invented.emplace(value.id(), text).first->second;
}

}  // namespace satbo::logic
