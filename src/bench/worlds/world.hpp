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

  rules::RuleSet true_rules() const;
  /// Attempts that the true rules accept.
  log::Table generate(std::size_t rows, std::uint64_t seed) const;
};

std::vector<World> all_worlds();

std::size_t guarded_field(const rules::Rule& rule, const rules::Schema& schema);

/// Rows of `honest` with the rule's field changed so that this rule, and no other, rejects them. An amount
/// must be a third beyond a limit, since a patch is meant to leave headroom.
std::vector<rules::Row> attacks_on(const World& world, std::size_t rule, const log::Table& honest,
                                   std::uint64_t seed);

}  // namespace satbo::bench
