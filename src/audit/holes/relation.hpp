#pragma once

#include "rules/expression.hpp"

namespace satbo::audit {

/// Something that a transaction's fields obey among themselves.
struct Relation {
  enum class Form {
    /// `a = b`
    Copy,
    /// `total = amount + fee`
    Sum,
    /// `line = price * quantity`, and quotients.
    Product,
    /// `fee = 0.029 * amount + 0.3`, and conversions of units.
    Rate,
    /// `total - (amount + tax) BETWEEN 0 AND 3`
    SumWithFee,
    /// `tip <= 0.25 * fare`, or as a floor.
    RateLimit,
    /// `refund <= original`
    Order,
    /// `a * b >= 0`
    SameSign,
    /// A rule, where an ALLOW waives it. The subject is any field of it.
    Waived,
  };

  Form form = Form::Copy;
  /// The field that is worked out or bounded, and what it is held against.
  rules::Expr subject;
  rules::Expr other;
  /// Of an identity: by how much rounding lets the two differ.
  rules::Number margin;
  /// Of a RateLimit or an Order: whether the subject is the larger.
  bool is_floor = false;
  /// Of those: whether traffic piles up at the limit, or ends abruptly there.
  bool is_tight = false;
  /// All of that as a condition. Null in a region that is no relation.
  rules::Expr claim;

  /// Whether it fixes the subject, so that any other change to the subject breaks it as well.
  bool is_identity() const { return form <= Form::SumWithFee; }
};

/// `subject = other`, or `ABS(subject - other) <= margin`.
Relation identity(Relation::Form form, const rules::Expr& subject, const rules::Expr& other,
                  const rules::Number& margin = 0);
/// `subject - other BETWEEN least AND most`
Relation sum_with_fee(const rules::Expr& subject, const rules::Expr& other, const rules::Number& least,
                      const rules::Number& most);
/// `subject <= other`, or `>=` for a floor.
Relation bound_by(Relation::Form form, const rules::Expr& subject, const rules::Expr& other, bool is_floor,
                  bool is_tight);
Relation same_sign(const rules::Expr& subject, const rules::Expr& other);

/// Of numbers.
rules::Expr arithmetic(rules::Op op, rules::Expr left, rules::Expr right);

}  // namespace satbo::audit
