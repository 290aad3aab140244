// What the text theory learns from a model that claims things of a text which nobody has named.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "logic/likely_texts.hpp"
#include "logic/shapes.hpp"
#include "logic/text_theory.hpp"
#include "rules/evaluator.hpp"
#include "rules/operators.hpp"
#include "rules/text_functions.hpp"

namespace satbo::logic {

using rules::Op;
using rules::Pattern;

namespace {

/// Longer than the limits that payment formats set on a text.
constexpr std::size_t kLongestShape = 300;

/// What a test's outcome says for certain of the text's shape.
std::optional<Pattern> shape_by_test(const rules::Node& test, bool holds) {
  if (test.op == Op::Matches) return rules::parse_pattern(text_operand(test, 1));
  if (test.op == Op::Like && test.args[1]->op == Op::Literal)
    return pattern_of(rules::LikePattern(text_operand(test, 1), escape_of(test)));
  if (holds && test.op == Op::LuhnValid)
    return rules::parse_pattern(fmt::format("^[0-9]{{2,{}}}$", rules::kMostLuhnDigits));
  if (holds && test.op == Op::IbanValid) return rules::parse_pattern(std::string(rules::kIbanPattern));
  return std::nullopt;
}

/// The shape of a text of which a Substring, Left or Right is `part`.
Pattern shape_by_part(const rules::Node& taking, const std::string& part) {
  const bool is_substring = taking.op == Op::Substring;
  const int skipped = is_substring ? whole_operand(taking, 1) - 1 : 0;
  const bool is_all_there_is =
      std::cmp_not_equal(character_count(part), whole_operand(taking, is_substring ? 2 : 1, -1));
  Pattern shape{.parts = {Pattern::repeat(Pattern::any_character(), part.empty() ? 0 : skipped, skipped),
                          Pattern::exactly(part)}};
  if (taking.op != Op::Right || is_all_there_is)
    shape.parts.insert(shape.parts.begin(), {Pattern::Kind::Start});
  if (taking.op == Op::Right || is_all_there_is) shape.parts.push_back({Pattern::Kind::End});
  return shape;
}

/// True where the length is one that such a text can have.
z3::expr has_length_of(const Shapes& shapes, const z3::expr& length) {
  z3::expr_vector options(length.ctx());
  const auto end = static_cast<int>(shapes.by_length.size());
  for (int first = 0; first < end; ++first) {
    int last = first;
    if (!shapes.by_length[first]) continue;
    while (last + 1 < end && shapes.by_length[last + 1]) ++last;
    options.push_back(length >= first && length <= last);
    first = last;
  }
  if (shapes.go_on) options.push_back(length >= end);
  return z3::mk_or(options);
}

}  // namespace

const std::string* TextTheory::text_in(const z3::model& model, const z3::expr& term) const {
  const auto found = by_code_.find(model.eval(term, true).id());
  return found == by_code_.end() ? nullptr : &found->second;
}

void TextTheory::refine_shape(const z3::model& model, const std::vector<Call>& calls) {
  std::vector<ShapeDemand> demands;
  z3::expr_vector claims(solver_.ctx());
  std::optional<z3::expr> length;
  std::vector<rules::Expr> checks;
  for (const auto& [function, result] : calls) {
    const rules::Node& node = *function->definition;
    const z3::expr value = model.eval(result, true);
    if (node.op == Op::Length) length = result;
    if (node.op == Op::ToInteger) constant(value.numerator().get_decimal_string(0));
    if (node.op == Op::LuhnValid || node.op == Op::IbanValid) checks.push_back(function->definition);
    const std::string* part =
        node.op >= Op::Substring && node.op <= Op::Right ? text_in(model, result) : nullptr;
    const std::optional<Pattern> shape =
        part != nullptr ? shape_by_part(node, *part) : shape_by_test(node, value.is_true());
    if (!shape) continue;
    demands.push_back({*shape, !value.is_false()});
    claims.push_back(result == value);
  }
  const std::optional<Shapes> shapes =
      demands.empty() && !length ? std::nullopt : find_shapes(demands, kLongestShape);
  if (!shapes) return;
  const auto shortest =
      std::ranges::find_if(shapes->by_length, [](const auto& text) { return text.has_value(); });
  const z3::expr possible =
      length ? has_length_of(*shapes, *length)
             : solver_.ctx().bool_val(shapes->go_on || shortest != shapes->by_length.end());
  if (!model.eval(possible, true).is_true())
    return learnt_.push_back(z3::implies(z3::mk_and(claims), possible));
  auto wanted = static_cast<std::uint64_t>(shortest - shapes->by_length.begin());
  if (length && !model.eval(*length, true).is_numeral_u64(wanted)) return;
  if (wanted >= shapes->by_length.size()) return;
  const std::string example = shapes->by_length[wanted].value_or("");
  constant(example);
  for (const rules::Expr& check : checks) {
    const std::vector<std::string> texts = with_any_check_digits(check->op, example);
    const auto other = std::ranges::find_if(
        texts, [&](const std::string& text) { return holds(check, {text}) != holds(check, {example}); });
    if (other != texts.end()) constant(*other);
  }
}

bool TextTheory::refine(const z3::model& model) {
  const std::size_t texts = named_.size();
  for (const auto& [subject, calls] : calls_) {
    const z3::expr operand = calls[0].result.arg(0);
    const std::string* text = text_in(model, operand);
    if (text == nullptr) refine_shape(model, calls);
  }
  for (const auto& [function, result] : calls_on_two_) {
    const std::string* first = text_in(model, result.arg(0));
    const std::string* second = text_in(model, result.arg(1));
    const std::string* whole = function->definition->op == Op::Concat ? text_in(model, result) : nullptr;
    const auto learn = [&, called = function](const std::string& left, const std::string& right) {
      const z3::expr lesson =
          fact(*called, called->symbol(constant(left), constant(right)), {left, right}, false);
      if (!model.eval(lesson, true).is_true()) learnt_.push_back(lesson);
    };
    if (first != nullptr && second != nullptr) learn(*first, *second);
    if (whole == nullptr) continue;
    const bool fits = first != nullptr && whole->starts_with(*first);
    fits ? learn(*first, whole->substr(first->size())) : learn(*whole, "");
  }
  return named_.size() > texts || !learnt_.empty();
}

}  // namespace satbo::logic
