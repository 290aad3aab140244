#pragma once

#include <optional>
#include <vector>

#include "rules/expression.hpp"
#include "sql/target.hpp"

namespace satbo::sql {

/// Writes bound expressions as SQL that means just what the plain evaluator does. Where an engine can't give
/// that meaning, this throws InputError or the SQL raises an error; it never comes close instead.
class Translator {
 public:
  explicit Translator(Target target)
      : target_(std::move(target)), arithmetic_(target_.dialect, target_.has_decimal256) {}

  Dialect dialect() const { return target_.dialect; }
  const Arithmetic& arithmetic() const { return arithmetic_; }

  /// For WHERE and WHEN: true just where the condition is. In ClickHouse it is never NULL.
  Fragment holds(const rules::Expr& condition) const;
  /// Text, or a truth value that may be NULL.
  Fragment value(const rules::Expr& expr) const;
  /// A number, or a date, timestamp or interval in seconds.
  Quantity amount(const rules::Expr& expr) const;

 private:
  // These take expressions without constant parts.
  Fragment when(const rules::Expr& condition) const;
  Fragment plain(const rules::Expr& expr, rules::Type type) const;
  Fragment truth_value(const rules::Expr& condition) const;
  Fragment negated(const Fragment& truth) const;
  Fragment connective(const rules::Node& node, bool two_valued) const;
  Fragment comparison(const rules::Node& node) const;
  Fragment membership(const rules::Expr& in) const;
  Fragment selection(const rules::Node& node, rules::Type type) const;
  Fragment bytewise(const Fragment& text) const;
  std::optional<Fragment> bare(const rules::Expr& expr, rules::Type column_type) const;
  std::vector<Fragment> conditions_of(const rules::Node& branches) const;
  Quantity quantity(const rules::Expr& expr) const;
  Quantity sum(const rules::Node& node) const;
  Quantity length(const rules::Expr& text) const;
  Quantity months_on(const rules::Expr& start, const rules::Number& months) const;
  Fragment like(const rules::Expr& expr) const;
  [[noreturn]] void refuse(const rules::Expr& expr, std::string_view reason) const;

  Target target_;
  Arithmetic arithmetic_;
};

/// Works out what needs no row, and drops the branches that no row takes: ClickHouse fails on some of those.
rules::Expr without_constant_parts(const rules::Expr& expr);

/// The results of a CASE, without an ELSE NULL, or the operands of a COALESCE.
std::vector<rules::Expr> branches_of(const rules::Node& node);

}  // namespace satbo::sql
