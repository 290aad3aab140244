#include "audit/change/links.hpp"

#include <algorithm>
#include <tuple>

#include "rules/build.hpp"
#include "rules/definitions.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

const Expr& written_out(const Expr& expr) {
  return expr->op == Op::Derived ? written_out(expr->args[0]) : expr;
}

const Number* number_in(const Expr& expr) {
  return expr->type == Type::Number ? std::get_if<Number>(&written_out(expr)->value) : nullptr;
}

Link difference_within(const Expr& difference, const Number& least, const Number& most) {
  const Expr& plain = written_out(difference);
  const bool has_sides = plain->op == Op::Subtract && plain->args[0]->type == Type::Number;
  return {nullptr, has_sides ? plain->args[0] : plain, has_sides ? plain->args[1] : rules::number(0), least,
          most};
}

/// `x + 1` as x and 1.
std::pair<Expr, Number> without_constant(const Expr& sum) {
  const Number* constant = sum->op == Op::Add || sum->op == Op::Subtract ? number_in(sum->args[1]) : nullptr;
  if (constant == nullptr) return {sum, 0};
  return {sum->args[0], sum->op == Op::Add ? *constant : -*constant};
}

std::optional<Link> equation_in(const Expr& claim) {
  const std::vector<Expr>& args = claim->args;
  if (claim->op == Op::Equal) return Link{nullptr, args[0], args[1]};
  if (args.empty() || args[0]->type != Type::Number) return std::nullopt;
  if ((claim->op == Op::Greater || claim->op == Op::GreaterEqual) && number_in(args[0]) != nullptr &&
      number_in(args[1]) == nullptr)
    return equation_in(compare(mirrored(claim->op), args[1], args[0]));
  if ((claim->op == Op::Less || claim->op == Op::LessEqual) && written_out(args[0])->op == Op::Abs) {
    const Number* margin = number_in(args[1]);
    if (margin == nullptr) return std::nullopt;
    Link link = difference_within(written_out(args[0])->args[0], -*margin, *margin);
    link.is_strict = claim->op == Op::Less;
    return link;
  }
  if (claim->op != Op::Between || claim->negated) return std::nullopt;
  const Number* least = number_in(args[1]);
  const Number* most = number_in(args[2]);
  if (least != nullptr && most != nullptr)
    return written_out(args[0])->op == Op::Subtract ? std::optional(difference_within(args[0], *least, *most))
                                                    : std::nullopt;
  const auto [low, below] = without_constant(args[1]);
  const auto [high, above] = without_constant(args[2]);
  return same(low, high) ? std::optional(Link{nullptr, args[0], low, below, above}) : std::nullopt;
}

/// `a OR x = y` is an equation under NOT a, just as an IF makes one.
std::shared_ptr<const Link> link_in(const Expr& violation) {
  const std::vector<Expr> parts = conjuncts(violation);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    std::optional<Link> link = equation_in(written_out(negate(*part)));
    if (!link || fields_of(*part).size() < 2) continue;
    std::vector<Expr> others = parts;
    std::erase(others, *part);
    link->condition = all_of(others);
    return std::make_shared<const Link>(std::move(*link));
  }
  return nullptr;
}

void take_apart(const Expr& trigger, const Expr& demanded, std::vector<Expr>& violations) {
  const Expr& body = written_out(demanded);
  if (body->op == Op::And) {
    for (const Expr& part : body->args) take_apart(trigger, part, violations);
  } else if (body->op == Op::Case) {
    Expr reached = trigger;
    for (std::size_t i = 0; i + 1 < body->args.size(); i += 2) {
      take_apart(rules::all_of({reached, body->args[i]}), body->args[i + 1], violations);
      reached = rules::all_of({reached, not_true(body->args[i])});
    }
    take_apart(reached, body->args.back(), violations);
  } else if (body->type != Type::Null) {
    violations.push_back(rules::all_of({trigger, negate(body)}));
  }
}

/// What the field must be for `side` to equal `goal`; null if that takes more than adding and taking away.
Expr isolate(std::size_t field, const Expr& side, const Expr& goal) {
  const Expr& plain = written_out(side);
  if (plain->op == Op::Field) return goal;
  const auto is_number = [](const Expr& arg) { return arg->type == Type::Number; };
  if (!std::ranges::all_of(plain->args, is_number)) return nullptr;
  if (plain->op == Op::Negate) return isolate(field, plain->args[0], make(Op::Negate, Type::Number, {goal}));
  if (plain->op != Op::Add && plain->op != Op::Subtract) return nullptr;
  const std::size_t own = mentions(plain->args[0], field) ? 0 : 1;
  const Expr& other = plain->args[1 - own];
  if (mentions(other, field)) return nullptr;
  const bool is_taken_away = plain->op == Op::Subtract && own == 1;
  const Op undoing = plain->op == Op::Subtract && own == 0 ? Op::Add : Op::Subtract;
  const bool goal_is_zero = goal->value == rules::Value(Number(0));
  if (goal_is_zero && plain->op == Op::Subtract) return isolate(field, plain->args[own], other);
  return isolate(field, plain->args[own],
                 make(undoing, Type::Number, {is_taken_away ? other : goal, is_taken_away ? goal : other}));
}

}  // namespace

std::optional<Link::Solution> Link::solve_for(std::size_t field, const rules::Schema& schema) const {
  const bool on_left = mentions(left, field);
  if (on_left == mentions(right, field) || least > most) return std::nullopt;
  const Number aim = least <= 0 && most >= 0 ? 0 : (least + most) / 2;
  Expr goal = on_left ? right : left;
  if (aim != 0) goal = make(on_left ? Op::Add : Op::Subtract, Type::Number, {goal, rules::number(aim)});
  const Expr value = isolate(field, on_left ? left : right, goal);
  const rules::Field& follower = schema[field];
  if (!value || value->type != follower.type) return std::nullopt;
  const Number slack = std::min(aim - least, most - aim);
  const std::optional<int> scale = value->type == Type::Number ? scale_of(value, schema) : 0;
  if (scale && (!follower.scale || scale <= follower.scale)) return Solution{value, !is_strict || slack > 0};
  const Number step = follower.step();
  return Solution{make(Op::Round, Type::Number, {value, rules::number(step.scale().value_or(0))}),
                  is_strict ? slack > step / 2 : slack >= step / 2};
}

std::vector<std::size_t> Link::solvable(const rules::Schema& schema) const {
  std::vector<std::tuple<int, int, std::size_t>> ranked;
  for (const std::size_t field : fields_of(compare(Op::Equal, left, right))) {
    const std::optional<Solution> solution = solve_for(field, schema);
    if (!solution) continue;
    int subtractions = 0;
    for_each_node(solution->value, [&](const Expr& node) {
      subtractions += node->op == Op::Subtract || node->op == Op::Negate ? 1 : 0;
    });
    const auto is_all_of = [&](const Expr& side) {
      return written_out(side)->op == Op::Field && mentions(side, field);
    };
    ranked.emplace_back(subtractions, is_all_of(left) ? 0 : is_all_of(right) ? 1 : 2, field);
  }
  std::ranges::sort(ranked);
  std::vector<std::size_t> fields;
  fields.reserve(ranked.size());
  for (const auto& entry : ranked) fields.push_back(std::get<2>(entry));
  return fields;
}

std::vector<Demand> demands_of(const std::vector<rules::Rule>& rules) {
  std::vector<Demand> demands;
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    std::vector<Expr> violations;
    take_apart(rules[rule].precondition, rules[rule].body, violations);
    std::vector<Demand> parts;
    parts.reserve(violations.size());
    for (const Expr& violated : violations)
      parts.push_back({rule, violated, fields_of(violated), link_in(violated)});
    if (std::ranges::none_of(parts, [](const Demand& part) { return part.link != nullptr; }))
      parts = {{rule, violation(rules[rule]), fields_of(violation(rules[rule]))}};
    std::ranges::move(parts, std::back_inserter(demands));
  }
  return demands;
}

}  // namespace satbo::audit
