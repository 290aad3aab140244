#pragma once

#include <optional>
#include <set>
#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::audit {

/// A way to tamper with one chosen field: what the sender changes along with it, and all that could then get
/// the transaction rejected.
///
/// Its expressions read the transaction with the chosen field alone changed. The followers are written out in
/// them, as derived fields are, so whoever reasons about a change reasons about one field. They give the same
/// once the followers have been changed too.
struct Change {
  struct Follower {
    std::size_t field;
    rules::Expr value;
  };
  struct Barrier {
    rules::Expr violation;
    /// The rule's place. Nothing where it only says that the ALLOW must be true.
    std::optional<std::size_t> rule;
    std::set<std::size_t> fields;
    /// Whether it is an equation that the followers leave to chance.
    bool is_link = false;
  };

  std::size_t field = 0;
  /// The fields that rules tie to it by equations.
  std::vector<Follower> followers;
  std::vector<Barrier> barriers;
  /// How many of the first barriers come from what the followers are declared to carry, which no ALLOW
  /// waives.
  std::size_t declared = 0;
  /// The place of the ALLOW that it goes through, if it does.
  std::optional<std::size_t> allow;
  /// Whether an ALLOW reads a changed field, so that a transaction may lose the exemption that it needed.
  bool may_lose_allow = false;

  /// One field, and no ALLOW.
  bool is_plain() const { return followers.empty() && !allow; }
  bool moves(std::size_t other) const;
  /// With the followers written out.
  rules::Expr after(rules::Expr expr) const;
  /// The transaction with the field at that value, and its followers.
  rules::Row applied_to(const rules::Row& row, const rules::Value& value) const;
  /// Whether no barrier is true of it.
  bool passes(const rules::Row& row) const;
};

/// The chosen field, then the followers in which the two rows differ.
std::vector<std::size_t> differing_fields(const Change& change, const rules::Row& before,
                                          const rules::Row& after);

/// Brings the log's columns that have the name of a derived field in line with the other fields.
void recompute_columns(const rules::RuleSet& set, rules::Row& row);

}  // namespace satbo::audit
