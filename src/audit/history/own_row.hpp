#pragma once

#include <set>

#include "rules/rule_set.hpp"

namespace satbo::audit {

/// Rules in which a row's windows follow its own values, so that whatever is proved of one row holds for any
/// history.
struct OwnRowRules {
  /// They judge every row of a log as before. Each window that holds the row is split into the other rows'
  /// part, a new column, and the row's own.
  rules::RuleSet rules;
  /// The sender's fields that a window of theirs can't follow, such as those that decide which rows it sees.
  /// They are marked as trusted in `rules`.
  std::set<std::size_t> pinned;
};

OwnRowRules split_off_own_row(const rules::RuleSet& set);

/// With each window's column replaced.
rules::Expr replace_windows(const rules::Expr& expr,
                            const std::function<rules::Expr(const rules::Expr&)>& by);

}  // namespace satbo::audit
