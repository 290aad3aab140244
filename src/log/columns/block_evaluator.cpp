// Vectors do the work wherever 64 bits are sure to be enough; any other test goes to the plain evaluator.
// That may overflow in a row which AND, OR or CASE would never have brought so far, so an overflow is
// believed only once the whole expression gives it, row by row.
#include "log/columns/block_evaluator.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "log/columns/comparison.hpp"
#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"
#include "rules/evaluator.hpp"
#include "rules/like.hpp"
#include "rules/operators.hpp"
#include "rules/regex.hpp"
#include "rules/value_list.hpp"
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
  return rules::operator_of(op).level <= rules::Level::Test;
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

Column BlockEvaluator::column(std::size_t step) {
  const rules::Expr& source = program_.steps()[step].source;
  const auto plainly = [&] {
    std::vector<rules::Value> results(block_.size);
    evaluate_plainly(source, Bitmap(block_.size, true),
                     [&](std::size_t row, const rules::Value& value) { results[row] = value; });
    return Column::of_values(results, source->type);
  };
  try {
    Vector result = *values(step);
    const auto* power = std::ranges::find(kPowersOfTen, result.denominator);
    if (!result.divisors.empty() || power == kPowersOfTen.end()) return plainly();
    return {result.units, std::move(result.present), static_cast<int>(power - kPowersOfTen.begin()),
            Words(result.words)};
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
  if (!slot.values)
    slot.values = std::make_shared<Vector>(std::get<Vector>(work_out(program_.steps()[step])));
  std::shared_ptr<const Vector> result = slot.values;
  count_use(step);
  return result;
}

Truths BlockEvaluator::test(const Step& step) {
  const rules::Node& node = *step.node;
  if (node.op == Op::Literal)
    return {Bitmap(block_.size, node.value == rules::Value(true)),
            Bitmap(block_.size, node.value == rules::Value(false))};
  std::variant<Truths, Vector> result = work_out(step);
  if (const auto* flags = std::get_if<Vector>(&result)) return compare(Op::Equal, *flags, true);
  return std::get<Truths>(std::move(result));
}

std::variant<Truths, Vector> BlockEvaluator::work_out(const Step& step) {
  const rules::Node& node = *step.node;
  const auto arg = [&](std::size_t i) { return values(step.args[i]); };
  switch (node.op) {
    case Op::Literal: return repeat(node.value, block_.size);
    case Op::Field: return vector_of(block_.columns.at(node.field));
    case Op::Now:
    case Op::Today: return repeat(rules::evaluate(step.node, {}), block_.size);
    case Op::Not: return flipped_if(true, *truths(step.args[0]));
    case Op::And:
    case Op::Or: return connect(step);
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: {
      const auto left = arg(0);
      return node.args[1]->op == Op::Literal ? compare(node.op, *left, node.args[1]->value)
                                             : compare(node.op, *left, *arg(1));
    }
    case Op::In: {
      Truths found = is_among(*arg(0), step.list);
      if (step.lists_null) found.no = Bitmap(block_.size);
      return flipped_if(node.negated, std::move(found));
    }
    case Op::InList: return flipped_if(node.negated, is_among(*arg(0), node.list->values()));
    case Op::Like: return like(step);
    case Op::Matches:
      return test_words(*arg(0), [&](std::string_view word) {
        return rules::regex_matches(text_operand(node, 1), word) != node.negated;
      });
    case Op::IsNull: {
      const bool is_column = node.args[0]->op == Op::Field;
      return flipped_if(!node.negated, never_null(is_column ? block_.columns.at(node.args[0]->field).present()
                                                            : arg(0)->present));
    }
    case Op::IsTrue: return flipped_if(node.negated, never_null(truths(step.args[0])->yes));
    case Op::IsFalse: return flipped_if(node.negated, never_null(truths(step.args[0])->no));
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide: return calculate(step);
    case Op::Remainder: return remainder(*arg(0), *arg(1));
    case Op::Negate: return multiply(*arg(0), -1);
    case Op::Abs: return absolute(*arg(0));
    case Op::Round: return round(*arg(0), whole_operand(node, 1));
    case Op::Floor: return floor(*arg(0));
    case Op::Ceil: return multiply(floor(multiply(*arg(0), -1)), -1);
    case Op::Extract: return map_seconds(*arg(1), std::bind_front(rules::extract_part, date_part_of(node)));
    case Op::DateTrunc: return map_seconds(*arg(1), std::bind_front(rules::start_of, date_part_of(node)));
    case Op::AtTimeZone: {
      const auto times = arg(0);
      return add(*times, map_seconds(*times, std::bind_front(&rules::TimeZone::offset_at, &zone_of(node))));
    }
    case Op::Case:
    case Op::Coalesce: return choose(step);
    case Op::Length:
    case Op::Lower:
    case Op::Upper:
    case Op::Concat:
    case Op::Substring:
    case Op::Left:
    case Op::Right:
    case Op::Trim:
    case Op::LeftTrim:
    case Op::RightTrim:
    case Op::Replace:
    case Op::ToInteger:
    case Op::LuhnValid:
    case Op::IbanValid: return apply_to_texts(step);
    case Op::Between:
    case Op::Least:
    case Op::Greatest:
    case Op::Window:
    case Op::Derived: break;
  }
  throw std::logic_error("a program holds a form that it should have rewritten");
}

Truths BlockEvaluator::like(const Step& step) {
  const rules::Node& node = *step.node;
  const auto* text = std::get_if<std::string>(&node.args[1]->value);
  if (text == nullptr) throw TooWide();
  const rules::LikePattern pattern(*text, rules::escape_of(node));
  return test_words(*values(step.args[0]),
                    [&](std::string_view word) { return pattern.matches(word) != node.negated; });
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

Vector BlockEvaluator::apply_to_texts(const Step& step) {
  const rules::Expr function = as_function(*step.node);
  std::vector<std::shared_ptr<const Vector>> operands;
  Vector result{Units(block_.size), Bitmap(block_.size, true)};
  for (std::size_t i = 0; i < step.args.size(); ++i) {
    if (step.node->args[i]->op != Op::Literal)
      result.present &= operands.emplace_back(values(step.args[i]))->present;
  }
  rules::Row texts(operands.size(), std::string());
  constexpr std::int64_t kNull = -1;
  constexpr std::int64_t kNotYet = -2;
  const auto unit_at = [&](std::size_t row) -> std::int64_t {
    for (std::size_t i = 0; i < operands.size(); ++i)
      std::get<std::string>(texts[i]) = operands[i]->words[operands[i]->units[row]];
    rules::Value value = rules::evaluate(function, texts);
    if (const auto* count = std::get_if<rules::Number>(&value))
      return static_cast<std::int64_t>(count->numerator());
    if (const auto* truth = std::get_if<bool>(&value)) return *truth ? 1 : 0;
    if (rules::is_null(value)) return kNull;
    result.words.push_back(made_words_.emplace_back(std::get<std::string>(std::move(value))));
    return std::ssize(result.words) - 1;
  };
  Units known(operands.size() == 1 ? operands[0]->words.size() : 0, kNotYet);
  Bitmap nulls(block_.size);
  result.present.for_each([&](std::size_t row) {
    std::int64_t once = kNotYet;
    std::int64_t& unit = known.empty() ? once : known[operands[0]->units[row]];
    if (unit == kNotYet) unit = unit_at(row);
    if (unit == kNull) return nulls.set(row);
    result.units[row] = unit;
    result.bound = std::max(result.bound, unit);
  });
  result.present = result.present - nulls;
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
