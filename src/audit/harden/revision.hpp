#pragma once

#include <optional>
#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/harden/harden.hpp"

namespace satbo::audit {

/// The words by which the comment above a statement says that harden wrote it.
constexpr std::string_view kBacktested = "Backtest:";
constexpr std::string_view kNotBacktested = "Not backtested:";

/// What should become of one of harden's own statements.
struct Revision {
  enum class Action { Keep, Promote, Loosen, Demote };

  rules::Rule old;
  Action action = Action::Keep;
  /// In its place. A statement of several parts may become a rule and a watch.
  std::vector<rules::Rule> statements;
  /// The rows that the owner's rules accept, and that it bears on, stops, and with labels rightly stops.
  Count support = 0;
  Count hits = 0;
  Count bad_hits = 0;
};

struct Review {
  rules::RuleSet original;
  /// The honest rows that the owner's rules accept.
  Count rows = 0;
  std::vector<Revision> revisions;
};

/// Tries the statements that harden wrote on a newer log. The owner's are never among the revisions.
Review review_patches(const rules::RuleSet& rules, log::Log& log, const HardenSettings& settings);

}  // namespace satbo::audit
