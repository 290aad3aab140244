#pragma once

#include "audit/change/change.hpp"

namespace satbo::audit {

/// The ways in which one field can come to have another value.
struct Ways {
  /// Where it is the chosen one: the plain change, then those with followers, the likeliest first, then those
  /// through an ALLOW.
  std::vector<Change> own;
  /// The changes of other fields that it follows, as a product follows its factors.
  std::vector<Change> leading;
  /// For estimates of which values it can be given: its own changes, and if those can't keep up with its
  /// equations while a leading one can, one that ignores them.
  std::vector<Change> screens;
  /// The fields of an equation that always holds and works it out, and those behind them in turn.
  std::set<std::size_t> formula;

  bool is_plain() const { return own.size() == 1 && leading.empty(); }
};

/// For each field. One that is not `changeable` follows no other. `kept[allow][rule]` says that the traffic
/// which that ALLOW lets through keeps to the rule all the same.
std::vector<Ways> find_ways(const rules::RuleSet& set, const std::vector<bool>& changeable,
                            const std::vector<std::vector<bool>>& kept);

/// The same change where an ALLOW ends up true. Only the rules that are `kept` still count as barriers.
Change through_allow(Change change, const rules::RuleSet& set, std::size_t allow,
                     const std::vector<bool>& kept);

}  // namespace satbo::audit
