#include "audit/proof/targets.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/solver.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/operators.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

constexpr std::size_t kMostChanges = 16;

/// Adds what the field must be for `side` to equal `goal`, by undoing one operation at a time.
void solve_for(std::size_t field, const Expr& side, const Expr& goal, std::vector<Expr>& roots) {
  if (side->op == Op::Field) return roots.push_back(fold_constants(goal));
  for (std::size_t i = 0; i < side->args.size(); ++i) {
    const Expr& inner = side->args[i];
    if (!mentions(inner, field) || inner->type == Type::Boolean) continue;
    const auto undo = [&](Op op, std::vector<Expr> args) {
      solve_for(field, inner, make(op, inner->type, std::move(args)), roots);
    };
    const Expr& other = side->args[side->args.size() == 2 ? 1 - i : i];
    const bool free = !mentions(other, field);
    if (side->op == Op::Add && free) {
      undo(Op::Subtract, {goal, other});
    } else if (side->op == Op::Subtract && free) {
      undo(i == 0 ? Op::Add : Op::Subtract, {other, goal});
    } else if (side->op == Op::Multiply && free) {
      undo(Op::Divide, {goal, other});
    } else if (side->op == Op::Divide && free) {
      undo(i == 0 ? Op::Multiply : Op::Divide, {other, goal});
    }
    if (side->op == Op::Negate || side->op == Op::Abs) undo(Op::Negate, {goal});
    const bool is_near =
        side->op == Op::Abs || side->op == Op::Round || side->op == Op::Floor || side->op == Op::Ceil;
    if (is_near || operator_of(side->op).typing == rules::Typing::Chosen)
      solve_for(field, inner, goal, roots);
  }
}

class Targets {
 public:
  Targets(const Axis& axis, const rules::Schema& schema) : axis_(axis), schema_(schema) {}

  void add(const Value& value) {
    if (axis_.field.can_carry(value)) add(rules::literal(value, axis_.field.type));
  }

  void add(const Expr& target) {
    const bool fits =
        target->op == Op::Literal || (axis_.field.allowed.empty() && target->type == axis_.field.type);
    if (fits && seen_.insert(target).second) targets_.push_back(target);
  }

  void add_around(const Expr& root) {
    if (root->type == Type::Null) return;
    if (!is_ordered(axis_.field.type)) return root->op == Op::Literal ? add(root->value) : add(root);
    const Number step = axis_.field.step();
    if (root->op == Op::Literal) {
      const Number nearest = (std::get<Number>(root->value) / step).round() * step;
      for (const int steps : {0, 1, -1, 2, -2}) add(nearest + step * steps);
      return;
    }
    const Expr nearest = is_on_grid(root) ? root
                                          : make(Op::Round, Type::Number,
                                                 {root, rules::number(axis_.field.scale.value_or(2))});
    const Expr distance = root->type == Type::Timestamp ? rules::literal(Number(3600), Type::Interval)
                                                        : rules::number(root->type == Type::Date ? 1 : step);
    add(make(Op::Add, root->type, {nearest, distance}));
    add(make(Op::Subtract, root->type, {nearest, distance}));
    add(nearest);
  }

  std::vector<Expr> take() { return std::move(targets_); }

 private:
  bool is_on_grid(const Expr& root) const {
    bool fits = true;
    for_each_node(root, [&](const Expr& node) {
      if (node->type != Type::Number) return;
      const std::optional<int> scale = node->op == Op::Field     ? schema_[node->field].scale
                                       : node->op == Op::Literal ? std::get<Number>(node->value).scale()
                                                                 : 0;
      fits = fits && node->op != Op::Multiply && node->op != Op::Divide &&
             scale.value_or(99) <= axis_.field.scale.value_or(99);
    });
    return fits || root->type != Type::Number;
  }

  const Axis& axis_;
  const rules::Schema& schema_;
  std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual> seen_;
  std::vector<Expr> targets_;
};

/// Whether the action does something with the field that has no root: a function of text or of the calendar,
/// a remainder, or a long list.
bool is_opaque(const Expr& action, std::size_t field) {
  bool found = false;
  for_each_node(action, [&](const Expr& node) {
    const bool orders_text = node->op >= Op::Less && node->op <= Op::Between && node->op != Op::In &&
                             node->args[0]->type == Type::Text;
    const bool has_no_root = orders_text || node->list || node->op == Op::Remainder ||
                             operator_of(node->op).operand(0) == Type::Text;
    found = found || (has_no_root && mentions(node, field));
  });
  return found;
}

}  // namespace

std::vector<Expr> roots_of(const Expr& condition, std::size_t field) {
  std::vector<Expr> roots;
  for (const Expr& part : conjuncts(condition)) {
    // Any two neighbouring values get past a <>, so its root isn't worth the arithmetic.
    if (part->op == Op::NotEqual && fields_of(part).size() > 1) continue;
    for_each_node(part, [&](const Expr& test) {
      if (!is_comparison(test->op) && test->op != Op::In && test->op != Op::Between) return;
      // Likewise, the neighbours of a few items get past a NOT IN.
      const std::size_t end =
          test == part && test->negated ? std::min<std::size_t>(test->args.size(), 20) : test->args.size();
      for (std::size_t i = 1; i < end; ++i) {
        const bool left = mentions(test->args[0], field);
        if (left != mentions(test->args[i], field))
          solve_for(field, test->args[left ? 0 : i], test->args[left ? i : 0], roots);
      }
    });
  }
  return roots;
}

std::vector<Expr> choose_targets(const Expr& action, const Axis& axis, const Region& region,
                                 const rules::Schema& schema, const std::vector<Expr>& suggested) {
  Targets targets(axis, schema);
  for (const Expr& target : suggested) targets.add(target);
  std::vector<Expr> roots = roots_of(action, axis.index);
  if (region.is_limit()) {
    if (region.bound * region.direction() <= 0) targets.add(make(Op::Negate, Type::Number, {axis.subject()}));
    targets.add(region.bound * 10);
    std::ranges::stable_sort(roots, std::greater(), [&](const Expr& root) {
      const auto* constant = std::get_if<Number>(&root->value);
      return constant == nullptr ? Number(0) : *constant * region.direction();
    });
  } else if (axis.has_bounds() && region.shape != Region::Shape::Among) {
    targets.add(make(Op::Multiply, Type::Number, {axis.subject(), rules::number(10)}));
    targets.add(Number(100));
  }
  for (const Expr& root : roots) targets.add_around(root);
  for (const Value& value : axis.field.allowed) targets.add(value);
  if (axis.role == Role::Category) {
    for (const Value& value : axis.dimension.points) targets.add(value);
  }
  if (is_ordered(axis.field.type)) {
    if (region.shape == Region::Shape::Relation) targets.add_around(axis.subject());
    targets.add_around(rules::literal(Number(0), axis.field.type));
  } else if (axis.field.type == Type::Text) {
    targets.add(Value(unknown_text(axis.dimension.points)));
  }
  if (is_opaque(action, axis.index)) {
    const logic::Answer answer = logic::Solver(schema).solve({action, present(axis.subject())});
    if (!answer.example.empty()) targets.add(answer.example[axis.index]);
  }
  targets.add(Value());
  return targets.take();
}

Expr has_target(const Expr& action, const Axis& axis, const std::vector<Expr>& targets, bool may_be_there) {
  std::vector<Expr> ways;
  for (const Expr& target : targets) {
    std::vector<Expr> needs{substitute(action, axis.index, target)};
    if (target->op != Op::Literal) needs.push_back(present(target));
    if (may_be_there)
      needs.push_back(target->type == Type::Null ? present(axis.subject())
                                                 : not_true(compare(Op::Equal, axis.subject(), target)));
    Expr way = fold_constants(all_of(needs));
    if (is_constant(way, true)) return way;
    if (way->type != Type::Null) ways.push_back(way);
  }
  return any_of(ways);
}

std::vector<Value> changes_of(const rules::Row& row, const Expr& action, std::size_t field,
                              const rules::Schema& schema, const std::vector<Expr>& targets) {
  std::vector<Value> values;
  rules::Row changed = row;
  for (const Expr& target : targets) {
    changed[field] = evaluate(target, row);
    const bool is_new = changed[field] != row[field] && std::ranges::count(values, changed[field]) == 0;
    if (is_new && schema[field].can_carry(changed[field]) && holds(action, changed))
      values.push_back(changed[field]);
    if (values.size() == kMostChanges) break;
  }
  return values;
}

}  // namespace satbo::audit
