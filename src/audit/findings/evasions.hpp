#pragma once

#include <optional>
#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// One input by which a sender makes an ALLOW true, or gets under a rule on a derived field such as a score.
/// Honest traffic has the same values, so no patch follows; the owner may find that the input can't be
/// trusted.
struct Evasion {
  /// A place among rules::statements_of().
  std::size_t statement;
  std::size_t field;
  /// Of the rejected rows that were tried: those that the statement bears on, and those that then pass.
  Count rejected = 0;
  Count rescued = 0;
  std::optional<Gain> gain;
  /// A rejected row if one passes, and else an accepted one.
  Example example;
  std::vector<std::size_t> changed_fields;
};

/// Whether the rules have any statement that could be evaded so.
bool can_be_evaded(const rules::RuleSet& set);

/// `rejected` is a sample of the rows that the rules reject, or null. Each example is replayed.
std::vector<Evasion> find_evasions(const Survey& survey, const std::vector<std::size_t>& fields,
                                   const log::Table* rejected, bool numbered);

/// Each is changed in many ways, and a few hundred show which inputs matter.
constexpr std::size_t kRejectedRowsTried = 200;

}  // namespace satbo::audit
