#pragma once

#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "audit/gap.hpp"

namespace satbo::audit {

/// The families of findings.
enum class Topic {
  Identity,
  RateLimit,
  Order,
  SameSign,
  /// An ALLOW waives a rule that its traffic keeps to.
  Override,
  /// These four are about an account's other rows (history/history.hpp).
  SplitPayments,
  Replay,
  CounterEvasion,
  Ledger,
  /// A key decides which values another field takes, or whether it has one.
  Lookup,
  /// A key decides an amount's range.
  Bands,
  /// Fields that are filled in together.
  Presence,
  /// These two are single holes under conditions.
  Limit,
  Combination,
  UnusedValue,
  /// The rest hold of the whole log.
  Cap,
  Sign,
  Required,
  Vocabulary,
};

/// As in JSON: "rate-limit".
std::string_view name_of(Topic topic);

/// One pattern of the log: a relation, a table or a single hole.
struct Lead {
  Topic topic;
  std::vector<Hole> holes;
  /// From 0 to 1: how likely it is that the business works this way, and that it isn't a habit of this log.
  double belief = 0;
  /// Of a table.
  std::optional<std::size_t> key;
  /// The holes that the rules leave open, once they have been proved.
  std::vector<Gap> proofs;

  std::set<std::size_t> fields() const;
};

}  // namespace satbo::audit
