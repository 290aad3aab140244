#pragma once

#include "log/log.hpp"

namespace satbo::database {

/// A cheap way to count many conditions. Most rules only compare a few fields with constants. The engine
/// groups the rows by where those fields lie among the constants, which takes a few comparisons however many
/// rules there are, and the rules are applied here, to the groups. What the groups don't decide is counted
/// within them.
class CountPlan {
 public:
  /// Groups by no more fields than are sure to give `most_groups` or fewer, in a log of at most `rows` rows.
  CountPlan(const rules::Schema& schema, const std::vector<rules::Expr>& conditions, double most_groups,
            double rows);

  const log::GroupQuery& query() const { return query_; }
  /// The tests of fields that the engine is spared.
  std::size_t tests_saved() const { return tests_saved_; }

  /// One for each condition. `sums[condition of the query][group]` is empty if no amount was summed.
  std::vector<log::Tally> tallies(const log::Groups& groups,
                                  const std::vector<std::vector<rules::Number>>& sums) const;

 private:
  void split(const std::vector<rules::Expr>& conditions, const std::set<std::size_t>& fields);

  const rules::Schema& schema_;
  log::GroupQuery query_;
  /// For each condition: the part that the groups decide, and the place of the rest among the query's
  /// conditions.
  std::vector<rules::Expr> decided_;
  std::vector<std::size_t> rest_;
  std::size_t tests_saved_ = 0;
};

}  // namespace satbo::database
