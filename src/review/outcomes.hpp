#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/findings/finding.hpp"
#include "log/log.hpp"

namespace satbo::review {

/// Some rows of a log, by their label.
struct Labelled {
  std::string name;
  audit::Tally bad;
  audit::Tally good;
};

/// What a change of the rules would have done to the bad rows of a log, and to the good ones.
struct LabelledChange {
  rules::Schema schema;
  std::optional<std::size_t> amount;
  Labelled blocked;
  Labelled let_through;
  /// Each statement that is new or changed, with the rows that the old rules accept and that it stops.
  std::vector<Labelled> statements;
};

/// Both versions are bound to the log. Without an `amount`, one is found from the values. Rows are counted
/// exactly; their volume is scaled up from a sample where a database has very many.
LabelledChange weigh_change(const rules::RuleSet& before, const rules::RuleSet& after, log::Log& log,
                            const rules::Expr& bad, std::optional<std::size_t> amount);

}  // namespace satbo::review
