#include "logic/text_theory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "logic/likely_texts.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/like.hpp"
#include "rules/operators.hpp"
#include "rules/printer.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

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

bool can_grow(const Expr& function) {
  return function->op == Op::Concat || function->op == Op::Replace;
}

}  // namespace

z3::expr TextTheory::code_of(const std::string& text) const {
  std::string digits = "0.";
  for (const char byte : text) digits += fmt::format("{:03}", static_cast<unsigned char>(byte) + 1);
  return solver_.ctx().real_val((digits + "0").c_str());
}

z3::expr TextTheory::constant(const std::string& text) {
  return name(text, false);
}

z3::expr TextTheory::name(const std::string& text, bool is_grown) {
  if (const auto found = codes_.find(text); found != codes_.end()) return found->second;
  z3::expr code = code_of(text);
  codes_.emplace(text, code);
  named_.push_back({text, is_grown});
  by_code_.emplace(code.id(), text);
  return code;
}

z3::expr TextTheory::apply(const rules::Node& node, const std::vector<z3::expr>& operands) {
  z3::context& context = solver_.ctx();
  Expr definition = as_function(node);
  if (node.op == Op::Like && node.args[1]->op == Op::Literal)
    definition = with_args(definition, {definition->args[0], in_one_spelling(node),
                                        rules::literal(std::string("\\"), Type::Text)});
  const std::vector<z3::sort> domain(operands.size(), context.real_sort());
  const z3::func_decl symbol =
      context.function(fmt::format("function {}", functions_.size()).c_str(), domain.size(), domain.data(),
                       node.type == Type::Boolean ? context.bool_sort() : context.real_sort());
  const Function& function =
      functions_.emplace(print(definition), Function{symbol, definition}).first->second;
  z3::expr result = function.symbol(operands.size(), operands.data());
  if (node.type == Type::Number) solver_.add(z3::expr(context, Z3_mk_is_int(context, result)));
  if (node.type != Type::Boolean) solver_.add(result >= 0);
  (operands.size() == 1 ? calls_[operands[0].id()] : calls_on_two_).push_back({&function, result});
  return result;
}

void TextTheory::name_likely_texts(const std::vector<Expr>& conditions) {
  for (const std::string& text : likely_texts(conditions)) constant(text);
}

z3::expr TextTheory::is_named(const z3::expr& text) {
  z3::expr_vector options(solver_.ctx());
  for (const auto& [name, code] : codes_) options.push_back(text == code);
  return z3::mk_or(options);
}

z3::expr TextTheory::fact(const Function& function, const z3::expr& call, const rules::Row& texts,
                          bool is_grown) {
  const rules::Value result = evaluate(function.definition, texts);
  if (const auto* text = std::get_if<std::string>(&result))
    return call == name(*text, is_grown || can_grow(function.definition));
  if (const auto* count = std::get_if<rules::Number>(&result))
    return call == solver_.ctx().real_val(count->to_string().c_str());
  if (rules::is_null(result)) return solver_.ctx().bool_val(true);
  return result == rules::Value(true) ? call : !call;
}

void TextTheory::flush() {
  for (const z3::expr& lesson : std::exchange(learnt_, {})) solver_.add(lesson);
  for (std::size_t known = 0; known != named_.size();) {  // Functions name further texts.
    known = named_.size();
    for (auto& [key, function] : functions_) {
      for (; function.symbol.arity() == 1 && function.texts_done < known; ++function.texts_done) {
        const auto [text, is_grown] = named_[function.texts_done];
        if (!is_grown || !can_grow(function.definition))
          solver_.add(fact(function, function.symbol(constant(text)), {text}, is_grown));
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
