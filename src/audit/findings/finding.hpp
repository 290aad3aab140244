#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/findings/lead.hpp"

namespace satbo::audit {

/// How much more of the main amount the rules let through after a change.
struct Gain {
  /// The change that buys most.
  std::size_t field;
  rules::Value value;
  /// The most that passed before; where the amount itself is changed, what it was.
  rules::Number before;
  /// Nothing where no rule limits it.
  std::optional<rules::Number> after;
};

/// Of the main amount.
using log::Tally;

/// One decision for the rules' owner.
struct Finding {
  /// The most believed first. Each has proofs.
  std::vector<Lead> leads;
  std::string title;
  /// The field that it is about first.
  std::vector<std::size_t> fields;
  std::vector<rules::Rule> patches;
  /// The ALLOW statements that would override them, narrowed so that they don't.
  std::vector<rules::Rule> narrowed_allows;
  /// The places of the report's gaps that it closes.
  std::vector<std::size_t> gaps;

  /// The accepted rows that some proof covers.
  Tally exposed;
  /// Whether that was scaled up from a sample.
  bool is_estimate = false;
  std::optional<Gain> gain;
  /// The accepted rows that the patches would reject, and the numbers of the first of them in a file.
  Tally exceptions;
  std::vector<Count> exception_rows;
  /// With labels: the bad rows that the rules accept, and that the patches would have stopped.
  Tally bad_stopped;

  Topic topic() const { return leads[0].topic; }
  double belief() const { return leads[0].belief; }
  bool is_rule() const;
  /// The proof that stands for it in sentences and examples.
  const Gap& witness() const { return leads[0].proofs[0]; }
  std::vector<const Gap*> proofs() const;
  bool is_proved() const;
  /// Whether it only says what can be said of nearly every field.
  bool is_shallow() const;
};

}  // namespace satbo::audit
