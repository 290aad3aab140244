#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "log/log.hpp"
#include "logic/solver.hpp"
#include "review/alignment.hpp"

namespace satbo::review {

/// A transaction that one version accepts and the other rejects.
struct Difference {
  rules::Row row;
  /// The rules and FIELD statements that reject it.
  std::vector<Demand> rejected_by;
  /// Of a row of a file.
  std::optional<log::Count> row_number;
};

/// One direction of a change: the transactions that are newly blocked, or those newly let through.
struct Direction {
  /// Whether there are any.
  logic::Outcome outcome = logic::Outcome::Unknown;
  /// Made up by the solver.
  std::optional<Difference> example;
  /// The rules and FIELD statements that were shown to reject one, and those that might.
  std::vector<std::string> because;
  std::vector<std::string> undecided;
  /// The ALLOW statements, of the accepting version alone, that were shown to let one through.
  std::vector<std::string> allowed_by;
  /// How many rows of the log are such, and a few of them.
  log::Count rows = 0;
  std::vector<Difference> row_examples;
};

struct Diff {
  /// Of the examples.
  rules::Schema schema;
  Direction blocked;
  Direction let_through;
  /// Among the transactions that both versions accept: those that only the new watches report, and those that
  /// only the old do. They play no part in the verdict.
  Direction watched;
  Direction unwatched;
  /// Whether either version has a watch.
  bool has_watches = false;
  /// Why something is unknown, as a sentence.
  std::string caveat;
  /// Nothing without a log.
  std::optional<log::Count> rows;

  /// "equivalent", "stricter", "looser", "incomparable" or "unknown".
  std::string_view verdict() const;
};

/// `log` may be null. Otherwise both versions are bound to its columns.
Diff diff(const Versions& versions, log::Log* log, double time_limit_seconds);

}  // namespace satbo::review
