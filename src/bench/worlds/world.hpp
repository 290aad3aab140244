#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/random.hpp"
#include "log/table.hpp"
#include "rules/rule_set.hpp"

namespace satbo::bench {

/// A generated payment system whose true rules are known.
struct World {
  std::string name;
  /// FIELD statements and the true rules. A rule is named FIELD__ANYTHING, after the field that it guards.
  std::string text;
  /// What a customer tries, without regard to the rules. The number counts the tries.
  std::function<rules::Row(Random&, std::size_t)> attempt;
  /// The last so many rules only tie fields together, and `keep_consistent` makes a row pass them.
  std::size_t consistency_rules = 0;
  std::function<void(rules::Row&)> keep_consistent = [](rules::Row& /*row*/) {};

  rules::RuleSet true_rules() const;
  /// Attempts that the true rules accept.
  log::Table generate(std::size_t rows, std::uint64_t seed) const;
};

std::vector<World> all_worlds();

/// With one to three more rules, and the fields for them, that tie its most guarded amount to others: a sum,
/// a share within a rounding margin, and a sum of those under a condition.
World with_consistency_rules(const World& world, std::size_t count);

std::size_t guarded_field(const rules::Rule& rule, const rules::Schema& schema);

/// Rows of `honest` with the rule's field changed, and those tied to it, so that this rule, and no other,
/// rejects them. An amount must be a third beyond a limit, since a patch is meant to leave headroom.
std::vector<rules::Row> attacks_on(const World& world, std::size_t rule, const log::Table& honest,
                                   std::uint64_t seed);

}  // namespace satbo::bench
