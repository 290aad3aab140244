#pragma once

#include <z3++.h>

#include <map>
#include <optional>
#include <unordered_map>
#include <variant>

#include "logic/calendar_theory.hpp"
#include "logic/list_theory.hpp"
#include "logic/text_theory.hpp"
#include "rules/expression.hpp"

namespace satbo::logic {

/// Turns expressions into Z3 terms with the evaluator's meaning. What a field can carry is added to the
/// solver when the field is first met, so encode outside any scope.
class Encoder {
 public:
  Encoder(z3::solver& solver, const rules::Schema& schema)
      : solver_(solver), schema_(schema), text_(solver), calendar_(solver), lists_(solver, text_) {}

  z3::expr is_true(const rules::Expr& condition) { return truth(condition).yes; }
  TextTheory& text() { return text_; }
  /// Rules out the solver's model if it has the calendar or a list wrong, and returns where to look next.
  /// Nothing if it has them right.
  std::optional<z3::expr> correct();

  /// Narrows the fields met so far to values that decode: named texts, and decimals of that scale.
  z3::expr decodable(int scale);
  /// Other fields get any value. Nothing if a value is not one that its field can carry.
  std::optional<rules::Row> decode(const z3::model& model, const std::set<std::size_t>& wanted) const;

 private:
  /// NULL where neither holds.
  struct Truth {
    z3::expr yes;
    z3::expr no;
  };
  /// Every type is a real number: truth values are 0 and 1.
  struct Term {
    z3::expr null;
    z3::expr value;
  };

  Truth truth(const rules::Expr& expr);
  /// Of a test without its NOT, or of any other node.
  std::variant<Truth, Term> encode(const rules::Expr& expr);
  Truth membership(const rules::Node& in);
  Truth compare(rules::Op op, const rules::Expr& left, const rules::Expr& right);
  Truth connect(bool is_and, const std::vector<Truth>& parts);
  Term term(const rules::Expr& expr);
  Term rounding(const rules::Node& node);
  Term text_function(const rules::Node& node);
  Term field(std::size_t index);
  z3::expr remainder(const rules::Node& node);
  Term arithmetic(const rules::Node& node);
  Term choice(const rules::Node& node);
  z3::expr constant(const rules::Value& value) { return constant_of(value, text_, solver_.ctx()); }

  template <class T>
  using Cache = std::unordered_map<rules::Expr, T, rules::ExprHash, rules::ExprEqual>;

  z3::solver& solver_;
  const rules::Schema& schema_;
  TextTheory text_;
  CalendarTheory calendar_;
  ListTheory lists_;
  Cache<Truth> truths_;
  Cache<Term> terms_;
  std::map<std::size_t, Term> fields_;
};

}  // namespace satbo::logic
