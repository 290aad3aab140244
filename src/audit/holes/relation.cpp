#include "audit/holes/relation.hpp"

#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;
using rules::Type;

Expr arithmetic(Op op, Expr left, Expr right) {
  return make(op, Type::Number, {std::move(left), std::move(right)});
}

Relation identity(Relation::Form form, const Expr& subject, const Expr& other, const rules::Number& margin) {
  Relation relation{.form = form, .subject = subject, .other = other, .margin = margin};
  relation.claim =
      margin == 0 ? compare(Op::Equal, subject, other)
                  : compare(Op::LessEqual,
                            make(Op::Abs, Type::Number, {arithmetic(Op::Subtract, subject, other)}), margin);
  return relation;
}

Relation sum_with_fee(const Expr& subject, const Expr& other, const rules::Number& least,
                      const rules::Number& most) {
  return {
      .form = Relation::Form::SumWithFee,
      .subject = subject,
      .other = other,
      .margin = most - least,
      .claim = make(Op::Between, Type::Boolean,
                    {arithmetic(Op::Subtract, subject, other), rules::number(least), rules::number(most)})};
}

Relation bound_by(Relation::Form form, const Expr& subject, const Expr& other, bool is_floor, bool is_tight) {
  return {.form = form,
          .subject = subject,
          .other = other,
          .is_floor = is_floor,
          .is_tight = is_tight,
          .claim = compare(is_floor ? Op::GreaterEqual : Op::LessEqual, subject, other)};
}

Relation same_sign(const Expr& subject, const Expr& other) {
  // Without a product, which would be beyond the solver and could overflow.
  const auto opposite = [](const Expr& positive, const Expr& negative) {
    return rules::all_of(
        {compare(Op::Greater, positive, rules::Number(0)), compare(Op::Less, negative, rules::Number(0))});
  };
  return {.form = Relation::Form::SameSign,
          .subject = subject,
          .other = other,
          .claim = negate(rules::any_of({opposite(subject, other), opposite(other, subject)}))};
}

}  // namespace satbo::audit
