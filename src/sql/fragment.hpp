#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace satbo::sql {

enum class Binding { Or, And, Not, Test, Sum, Product, Term };

/// A piece of SQL that knows when it needs parentheses. SQLite's parser takes only a few dozen levels.
struct Fragment {
  Fragment(std::string sql = {}, Binding how = Binding::Term);

  /// As an operand that must bind at least so tightly.
  std::string within(Binding context) const { return binding >= context ? text : "(" + text + ")"; }

  std::string text;
  Binding binding;
};

/// Operands joined by an associative operator, in runs short enough for the engines' limits on depth.
Fragment chain(std::vector<Fragment> operands, std::string_view sign, Binding binding);

/// `left sign right`, for a comparison.
Fragment test(const Fragment& left, std::string_view sign, const Fragment& right);

/// CASE WHEN conditions[i] THEN results[i]. One result more than conditions is the ELSE.
Fragment choice(const std::vector<Fragment>& conditions, const std::vector<Fragment>& results);

std::string comma_list(const std::vector<Fragment>& items);

}  // namespace satbo::sql
