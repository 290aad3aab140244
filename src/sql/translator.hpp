#pragma once

#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "rules/date_parts.hpp"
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

  /// PostgreSQL: `branch(i)` where the field is values[i], by bisection. For any other value it is one of the
  /// branches. The values ascend. Nothing where that would be no quicker than trying each in turn.
  std::optional<Fragment> branch_on(const rules::Expr& field, const std::vector<rules::Value>& values,
                                    const std::function<Fragment(std::size_t)>& branch) const;

 private:
  /// Works out what needs no row, and drops the branches that no row takes: ClickHouse fails on some of
  /// those. Derived fields, LEAST and GREATEST are written out.
  rules::Expr simplified(const rules::Expr& expr) const;

  // These take simplified expressions.
  /// A Quantity for what is ordered, and a Fragment for text or a truth value that may be NULL.
  std::variant<Fragment, Quantity> translate(const rules::Expr& expr) const;
  Fragment when(const rules::Expr& condition) const;
  Fragment plain(const rules::Expr& expr, rules::Type type) const;
  Fragment null_test(const rules::Node& node) const;
  Fragment truth_test(const rules::Node& node) const;
  Fragment negated(const Fragment& truth) const;
  Fragment connective(const rules::Node& node, bool two_valued) const;
  std::optional<Fragment> stored_test(const rules::Expr& condition) const;
  bool is_never_null(const rules::Expr& condition) const;
  /// These take the parts that they can write more cheaply out of an AND, and return SQL for them.
  std::vector<Fragment> take_branches(std::vector<rules::Expr>& parts) const;
  std::vector<Fragment> take_lookups(std::vector<rules::Expr>& parts) const;
  Fragment comparison(const rules::Node& node) const;
  Fragment membership(const rules::Expr& in) const;
  std::optional<Fragment> listed(const rules::Expr& in, const std::vector<rules::Value>& values) const;
  std::variant<Fragment, Quantity> selection(const rules::Node& node) const;
  Fragment bytewise(const Fragment& text) const;
  std::optional<Fragment> bare(const rules::Expr& expr, rules::Type column_type) const;
  std::optional<Fragment> bare_constant(const rules::Number& number, rules::Type column_type) const;
  std::vector<Fragment> conditions_of(const rules::Node& branches) const;
  Quantity quantity(const rules::Expr& expr) const;
  Quantity sum(const rules::Node& node) const;
  Quantity length(const rules::Expr& text) const;
  Quantity months_on(const rules::Expr& start, const rules::Number& months) const;
  /// The whole `unit`s of seconds in a time.
  Quantity periods(const Quantity& time, std::int64_t unit) const;
  Quantity calendar_part(rules::DatePart part, const Quantity& time) const;
  Quantity date_part(rules::DatePart part, const Quantity& time) const;
  Quantity period_start(rules::DatePart part, const Quantity& time) const;
  Quantity in_zone(const rules::Expr& expr) const;
  Quantity clock() const;
  Fragment like(const rules::Expr& expr) const;
  Fragment matches(const rules::Expr& expr) const;
  Fragment text_part(const rules::Expr& expr) const;
  Fragment trimming(const rules::Expr& expr) const;
  Fragment is_digits(const rules::Expr& text, int fewest, int most) const;
  Quantity integer_in(const rules::Expr& text) const;
  Fragment luhn(const rules::Expr& text) const;
  Fragment iban(const rules::Expr& expr) const;
  /// SQLite: the function by way of the plain evaluator.
  Fragment applied(const rules::Expr& expr, const Fragment& operand) const;
  [[noreturn]] void refuse(const rules::Expr& expr, std::string_view reason) const;

  Target target_;
  Arithmetic arithmetic_;
};

/// IN and BETWEEN as the comparisons that they stand for.
rules::Expr spelt_out(const rules::Node& node);

}  // namespace satbo::sql
