#include "rules/binder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/inference.hpp"
#include "rules/limits.hpp"
#include "rules/parser.hpp"
#include "rules/signatures.hpp"
#include "rules/spelling.hpp"
#include "rules/time_constants.hpp"

namespace satbo::rules {
namespace {

bool is_difference_in_days(const Expr& expr) {
  if (expr->op == Op::Abs || expr->op == Op::Negate) return is_difference_in_days(expr->args[0]);
  return expr->op == Op::Subtract && expr->type == Type::Number && expr->args[0]->type == Type::Date;
}

Expr as_interval(const Expr& days) {
  Node node = *days;
  node.type = Type::Interval;
  if (node.op != Op::Subtract) node.args[0] = as_interval(node.args[0]);
  return make(std::move(node));
}

class Binder {
 public:
  Binder(const Source& source, const Schema& schema, const Notices& notices)
      : source_(source), schema_(schema), notices_(notices) {}

  Expr condition(const Expr& expr) {
    Expr bound = resolve(expr);
    need(bound, Type::Boolean);
    return bound;
  }

 private:
  std::string what_is(const Expr& expr) const {
    if (expr->op != Op::Field) return std::string(describe(expr->type));
    return fmt::format("'{}', which is {}", expr->name,
                       expr->type == Type::Boolean ? "a boolean" : describe(expr->type));
  }

  void need(const Expr& expr, Type type) const {
    if (expr->type == type || expr->type == Type::Null) return;
    source_.fail(expr->offset, fmt::format("expected {}, found {}", describe(type), what_is(expr)));
  }

  void warn(Offset offset, std::string_view message) const {
    constexpr std::size_t kMostWarnings = 20;
    if (++warnings_ <= kMostWarnings)
      notices_.warn(source_.point_at(offset, "warning: " + std::string(message)));
  }

  Expr resolve(const Expr& expr) {
    Node node = *expr;
    for (Expr& arg : node.args) arg = resolve(arg);
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      if (node.args[i]->type == Type::Months && (i != 1 || (node.op != Op::Add && node.op != Op::Subtract))) {
        source_.fail(node.args[i]->offset,
                     "months and years vary in length; add them to a date, or use days");
      }
    }
    node.type = type_of(node);
    return make(std::move(node));
  }

  Type type_of(Node& node) {
    if (is_arithmetic(node.op)) return arithmetic(node);
    if (is_comparison(node.op) || node.op == Op::In || node.op == Op::Between) {
      unify(node);
      settle_time_constants(node, schema_, source_, std::bind_front(&Binder::warn, this));
      warn_of_surprises(node);
      return Type::Boolean;
    }
    switch (node.op) {
      case Op::Literal: return node.type;
      case Op::Field: return field(node);
      case Op::IsNull: return Type::Boolean;
      case Op::Like: return like(node);
      case Op::Case:
      case Op::Coalesce: return unify(node);
      case Op::Negate:
      case Op::Abs: return node.args[0]->type == Type::Interval ? Type::Interval : all(node, Type::Number);
      case Op::Round: return rounding(node);
      case Op::Length: all(node, Type::Text); return Type::Number;
      case Op::Lower:
      case Op::Upper: return all(node, Type::Text);
      default: return all(node, Type::Boolean);
    }
  }

  Type all(const Node& node, Type type) const {
    for (const Expr& arg : node.args) need(arg, type);
    return type;
  }

  Type field(Node& node) const {
    const std::optional<std::size_t> found = find_field(schema_, node.name);
    if (!found) source_.fail(node.offset, explain_unknown_field(schema_, node.name));
    node.field = *found;
    node.name = schema_[*found].name;
    return schema_[*found].type;
  }

  Type like(const Node& node) const {
    if (node.args.size() == 3) {
      const auto* escape = std::get_if<std::string>(&node.args[2]->value);
      if (escape == nullptr || escape->size() != 1)
        source_.fail(node.args[2]->offset, "ESCAPE takes one ASCII character");
    }
    all(node, Type::Text);
    return Type::Boolean;
  }

  Type rounding(const Node& node) const {
    all(node, Type::Number);
    if (node.args.size() == 2) {
      const auto* digits = std::get_if<Number>(&node.args[1]->value);
      if (digits == nullptr || !digits->is_whole() || digits->abs() > kMaxScale) {
        source_.fail(node.args[1]->offset,
                     fmt::format("ROUND takes a constant from -{0} to {0} here", kMaxScale));
      }
    }
    return Type::Number;
  }

  /// Brings the operands, or a CASE's results, to one type.
  Type unify(Node& node) const {
    std::vector<Expr*> values;
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      if (node.op == Op::Case && i % 2 == 0 && i + 1 < node.args.size()) {
        need(node.args[i], Type::Boolean);
      } else {
        values.push_back(&node.args[i]);
      }
    }
    const auto leading =
        std::ranges::find_if(values, [](Expr* value) { return (*value)->type >= Type::Date; });
    const Type wanted = leading == values.end() ? Type::Null : (**leading)->type;
    Type type = Type::Null;
    Expr typed;
    for (Expr* value : values) {
      if (wanted == Type::Interval && is_difference_in_days(*value)) *value = as_interval(*value);
      *value = coerce_literal(*value, wanted);
      const std::optional<Type> common = common_type(type, (*value)->type);
      if (!common) {
        source_.fail((*value)->offset,
                     fmt::format("cannot {} {} with {}", node.op >= Op::Case ? "mix" : "compare",
                                 what_is(typed) + (typed->op == Op::Field ? "," : ""), what_is(*value)));
      }
      if (type == Type::Null) typed = *value;
      type = *common;
    }
    return type;
  }

  bool is_whole(const Expr& expr) const {
    const auto whole = [this](const Expr& arg) { return is_whole(arg); };
    switch (expr->op) {
      case Op::Literal: return expr->type != Type::Number || std::get<Number>(expr->value).is_whole();
      case Op::Field: return expr->type != Type::Number || schema_[expr->field].scale.value_or(0) == 0;
      case Op::Round: return expr->args.size() == 1 || std::get<Number>(expr->args[1]->value) <= 0;
      case Op::Divide: return false;
      default: return expr->type == Type::Boolean || std::ranges::all_of(expr->args, whole);
    }
  }

  Type arithmetic(Node& node) const {
    if (node.op == Op::Subtract) {
      node.args[0] = coerce_literal(node.args[0], node.args[1]->type);
      node.args[1] = coerce_literal(node.args[1], node.args[0]->type);
    }
    const Expr& left = node.args[0];
    const Expr& right = node.args[1];
    for (const Signature& signature : kSignatures) {
      if (signature.op != node.op || (left->type != signature.left && left->type != Type::Null) ||
          (right->type != signature.right && right->type != Type::Null)) {
        continue;
      }
      if (signature.result == Type::Date && !(is_whole(left) && is_whole(right))) {
        source_.fail(node.offset, "a date moves by whole days; use an INTERVAL for less");
      }
      return signature.result;
    }
    source_.fail(node.offset, fmt::format("cannot apply {} to {} and {}", spelling_of(node.op), what_is(left),
                                          what_is(right)));
  }

  void warn_of_surprises(const Node& node) const {
    for (const Expr& arg : node.args) {
      if (arg->op != Op::Literal || !is_null(arg->value)) continue;
      if (node.op == Op::In) {
        warn(arg->offset,
             node.negated
                 ? "NOT IN with NULL in its list is never true; use IS NOT NULL"
                 : "IN with NULL in its list is never false, so any value passes; use OR ... IS NULL");
      } else {
        warn(arg->offset, "a comparison with NULL is never true or false; use IS NULL");
      }
    }
  }

  const Source& source_;
  const Schema& schema_;
  const Notices& notices_;
  mutable std::size_t warnings_ = 0;
};

}  // namespace

std::optional<Type> common_type(Type left, Type right) {
  if (left == right || right == Type::Null) return left;
  if (left == Type::Null) return right;
  return is_time(left) && is_time(right) ? std::optional(Type::Timestamp) : std::nullopt;
}

Expr coerce_literal(const Expr& expr, Type wanted) {
  const auto* text = std::get_if<std::string>(&expr->value);
  const std::optional<Number> moment =
      text != nullptr && is_time(wanted) ? parse_timestamp(*text) : std::nullopt;
  if (!moment) return expr;
  return make({.op = Op::Literal,
               .type = parse_date(*text) ? Type::Date : Type::Timestamp,
               .value = *moment,
               .offset = expr->offset});
}

RuleSet bind_rules(const RuleFile& file, Schema schema, const Notices& notices) {
  const std::size_t known = schema.size();
  schema = infer_schema(file, std::move(schema));
  schema.resize(known);
  for (const Field& declared : file.declarations) {
    if (const std::optional<std::size_t> field = find_field(schema, declared.name))
      schema[*field].origin = declared.origin;
  }
  RuleSet bound{file.source, std::move(schema), file.rules, file.watches, file.allows, file.definitions};
  Binder binder(bound.source, bound.schema, notices);
  for (std::vector<Rule>* statements : {&bound.rules, &bound.watches, &bound.allows}) {
    for (Rule& rule : *statements) {
      rule.precondition = binder.condition(rule.precondition);
      rule.body = binder.condition(rule.body);
    }
  }
  return bound;
}

RuleSet bind_alone(const RuleFile& file, const Notices& notices) {
  return bind_rules(file, infer_schema(file, file.declarations), notices);
}

Expr bind_condition(const std::string& text, const Schema& schema, const std::string& name,
                    const Definitions& definitions) {
  return bind_rules(parse_condition({name, text}, definitions), schema).rules[0].body;
}

}  // namespace satbo::rules
