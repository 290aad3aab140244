#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "audit/report.hpp"

namespace satbo::audit {

/// The paper's online experiment: tampered transactions, for an owner to replay against a staging system.
struct Synthetic {
  struct Transaction {
    rules::Row row;
    /// A place in the report's gaps; or, where more than one field changes or an ALLOW is used, in its
    /// findings.
    std::size_t place;
    bool is_of_a_finding;
    /// The row that it was made from. Nothing for a database.
    std::optional<Count> source;
  };

  std::vector<Transaction> transactions;
  /// How many of them the rules accept.
  std::size_t accepted = 0;
  /// How many they accept if, as often, a random accepted row gets a random value from the same field's
  /// range.
  std::size_t baseline_accepted = 0;
};

/// Up to `count` distinct transactions, from each gap and each such proof in turn, none equal to a row of the
/// log. Takes a scan only if some gap has precedents.
Synthetic synthesize(const Report& report, log::Log& log, std::size_t count, std::uint64_t seed);

}  // namespace satbo::audit
