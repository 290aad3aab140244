// Vectors do the work wherever 64 bits are sure to be enough; any other test goes to the plain evaluator.
// That may overflow in a row which AND, OR or CASE would never have brought so far, so an overflow is
// believed only once the whole expression gives it, row by row.
#include "log/columns/block_evaluator.hpp"

#include <map>

#include "base/text.hpp"
#include "log/columns/comparison.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/like.hpp"
#include "rules/signatures.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

using rules::Op;

Truths flipped_if(bool flip, Truths truths) {
  if (flip) std::swap(truths.yes, truths.no);
  return truths;
}

Truths never_null(const Bitmap& yes) {
  return {yes, ~yes};
}

bool is_test(Op op) {
  return op >= Op::Not && op <= Op::IsFalse;
}

const rules::Number* constant_number(const rules::Expr& expr) {
  return expr->op == Op::Literal ? std::get_if<rules::Number>(&expr->value) : nullptr;
}

}  // namespace

BlockEvaluator::BlockEvaluator(const Program& program, const Block& block)
    : program_(program), block_(block), slots_(program.steps().size()) {}

Bitmap BlockEvaluator::matches(std::size_t step, const Bitmap& rows) {
  try {
    return truths(step)->yes & rows;
  } catch (const InputError&) {
    return test_plainly(program_.steps()[step].source, rows).yes;
  }
}

std::vector<Code> BlockEvaluator::codes(std::size_t step, const Dimension& dimension, const Bitmap& rows) {
  const auto plainly = [&] {
    std::vector<Code> result(block_.size);
    evaluate_plainly(dimension.subject, rows, [&](std::size_t row, const rules::Value& value) {
      result[row] = classify(value, dimension);
    });
    return result;
  };
  try {
    return classify(*values(step), dimension);
  } catch (const TooWide&) {
    return plainly();
  } catch (const InputError&) {
    return plainly();
  }
}

void BlockEvaluator::count_use(std::size_t step) {
  // A constant is often read where it stands, so its uses can't be counted on to run out.
  const Step& done = program_.steps()[step];
  if (++slots_[step].uses >= done.uses || done.node->op == Op::Literal) slots_[step] = {};
}

std::shared_ptr<const Truths> BlockEvaluator::truths(std::size_t step) {
  Slot& slot = slots_[step];
  if (!slot.truths) {
    try {
      slot.truths = std::make_shared<Truths>(test(program_.steps()[step]));
    } catch (const TooWide&) {
      slot.truths =
          std::make_shared<Truths>(test_plainly(program_.steps()[step].source, Bitmap(block_.size, true)));
    }
  }
  std::shared_ptr<const Truths> result = slot.truths;
  count_use(step);
  return result;
}

std::shared_ptr<const Vector> BlockEvaluator::values(std::size_t step) {
  if (is_test(program_.steps()[step].node->op)) return std::make_shared<Vector>(vector_of(*truths(step)));
  Slot& slot = slots_[step];
  if (!slot.values) slot.values = std::make_shared<Vector>(compute(program_.steps()[step]));
  std::shared_ptr<const Vector> result = slot.values;
  count_use(step);
  return result;
}

Truths BlockEvaluator::test(const Step& step) {
  const rules::Node& node = *step.node;
  if (rules::is_comparison(node.op)) {
    const auto left = values(step.args[0]);
    if (node.args[1]->op == Op::Literal) return compare(node.op, *left, node.args[1]->value);
    return compare(node.op, *left, *values(step.args[1]));
  }
  switch (node.op) {
    case Op::Literal:
      return {Bitmap(block_.size, node.value == rules::Value(true)),
              Bitmap(block_.size, node.value == rules::Value(false))};
    case Op::Not: return flipped_if(true, *truths(step.args[0]));
    case Op::And:
    case Op::Or: return connect(step);
    case Op::In: {
      Truths found = is_among(*values(step.args[0]), step.list);
      if (step.lists_null) found.no = Bitmap(block_.size);
      return flipped_if(node.negated, std::move(found));
    }
    case Op::Like: {
      const auto* text = std::get_if<std::string>(&node.args[1]->value);
      if (node.args[1]->op != Op::Literal || text == nullptr) throw TooWide();
      const rules::LikePattern pattern(*text, rules::escape_of(node));
      return test_words(*values(step.args[0]),
                        [&](std::string_view word) { return pattern.matches(word) != node.negated; });
    }
    case Op::IsNull:
      if (node.args[0]->op == Op::Field) {
        return flipped_if(!node.negated, never_null(block_.columns[node.args[0]->field].present()));
      }
      return flipped_if(!node.negated, never_null(values(step.args[0])->present));
    case Op::IsTrue: return flipped_if(node.negated, never_null(truths(step.args[0])->yes));
    case Op::IsFalse: return flipped_if(node.negated, never_null(truths(step.args[0])->no));
    default: return compare(Op::Equal, compute(step), true);
  }
}

Truths BlockEvaluator::connect(const Step& step) {
  const bool is_and = step.node->op == Op::And;
  Truths all{Bitmap(block_.size, true), Bitmap(block_.size)};
  for (const std::size_t arg : step.args) {
    const auto part = truths(arg);
    all.yes &= is_and ? part->yes : part->no;
    all.no |= is_and ? part->no : part->yes;
  }
  return flipped_if(!is_and, std::move(all));
}

Vector BlockEvaluator::compute(const Step& step) {
  const rules::Node& node = *step.node;
  if (rules::is_arithmetic(node.op)) return calculate(step);
  switch (node.op) {
    case Op::Literal: return repeat(node.value, block_.size);
    case Op::Field: return vector_of(block_.columns[node.field]);
    case Op::Negate: return multiply(*values(step.args[0]), -1);
    case Op::Abs: return absolute(*values(step.args[0]));
    case Op::Round: {
      const rules::Int128 digits =
          node.args.size() == 1 ? 0 : std::get<rules::Number>(node.args[1]->value).numerator();
      return round(*values(step.args[0]), static_cast<int>(digits));
    }
    case Op::Case:
    case Op::Coalesce: return choose(step);
    default: return convert_text(step);
  }
}

Vector BlockEvaluator::calculate(const Step& step) {
  const rules::Node& node = *step.node;
  const auto left = values(step.args[0]);
  const rules::Number* constant = constant_number(node.args[1]);
  const int sign = node.op == Op::Subtract ? -1 : 1;
  if (node.args[1]->type == rules::Type::Months) {
    if (constant == nullptr) throw TooWide();
    return add_months(*left, sign * static_cast<std::int64_t>(constant->numerator()));
  }
  if (node.op == Op::Divide && constant != nullptr && *constant != 0) {
    return multiply(*left, rules::Number::fraction(constant->denominator(), constant->numerator()));
  }
  const auto right = values(step.args[1]);
  if (node.op == Op::Multiply) return multiply(*left, *right);
  if (node.op == Op::Divide) return multiply(*left, reciprocal(*right));
  Vector sum = add(multiply(*left, rules::seconds_per_unit(node, 0)),
                   multiply(*right, rules::seconds_per_unit(node, 1) * sign));
  const bool in_days = node.type == rules::Type::Number && node.args[0]->type == rules::Type::Date;
  return in_days ? multiply(std::move(sum), rules::Number::fraction(1, rules::kSecondsPerDay)) : sum;
}

Vector BlockEvaluator::choose(const Step& step) {
  Vector result = *values(step.args.back());
  for (std::size_t left = step.args.size() - 1; left > 0;) {
    const auto chosen = values(step.args[--left]);
    result =
        blend(step.node->op == Op::Case ? truths(step.args[--left])->yes : chosen->present, *chosen, result);
  }
  return result;
}

Vector BlockEvaluator::convert_text(const Step& step) {
  Vector result = *values(step.args[0]);
  if (step.node->op != Op::Length) {
    for (std::string_view& word : result.words) {
      word = made_words_.emplace_back(step.node->op == Op::Lower ? to_lower(word) : to_upper(word));
    }
  } else if (!result.words.empty()) {
    Units lengths;
    for (const std::string_view word : result.words)
      lengths.push_back(static_cast<std::int64_t>(character_count(word)));
    for (std::int64_t& unit : result.units) unit = lengths[unit];
    result.bound = *std::max_element(lengths.begin(), lengths.end());
    result.words.clear();
  }
  return result;
}

void BlockEvaluator::evaluate_plainly(
    const rules::Expr& expr, const Bitmap& rows,
    const std::function<void(std::size_t, const rules::Value&)>& take) const {
  std::map<std::size_t, rules::Type> fields;
  rules::for_each_node(expr, [&](const rules::Expr& node) {
    if (node->op == Op::Field) fields[node->field] = node->type;
  });
  rules::Row cells(block_.columns.size());
  rows.for_each([&](std::size_t row) {
    for (const auto& [field, type] : fields) cells[field] = block_.columns[field].value(row, type);
    take(row, rules::evaluate(expr, cells));
  });
}

Truths BlockEvaluator::test_plainly(const rules::Expr& condition, const Bitmap& rows) const {
  Truths result{Bitmap(block_.size), Bitmap(block_.size)};
  evaluate_plainly(condition, rows, [&](std::size_t row, const rules::Value& value) {
    if (const auto* truth = std::get_if<bool>(&value)) (*truth ? result.yes : result.no).set(row);
  });
  return result;
}

std::vector<Count> count_matches(const Program& program, const std::vector<std::size_t>& steps,
                                 const Block& block) {
  BlockEvaluator evaluator(program, block);
  std::vector<Count> counts;
  counts.reserve(steps.size());
  for (const std::size_t step : steps) counts.push_back(evaluator.matches(step).count());
  return counts;
}

}  // namespace satbo::log
