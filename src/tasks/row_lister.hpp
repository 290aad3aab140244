#pragma once

#include <functional>
#include <string_view>

#include "log/verdicts.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {

struct RowListing {
  /// Every row, or else only those of the kinds below.
  bool all = false;
  bool rejected = false;
  /// The accepted ones on which a watch gives Not Pass.
  bool watched = false;
  /// Those in which a column differs from the derived field of its name.
  bool disagreeing = false;
  bool json = false;
  /// Gets the text, a piece at a time.
  std::function<void(std::string_view)> write;

  bool any() const { return all || rejected || watched || disagreeing; }
};

Options options_of(RowListing& listing);

/// Writes rows as they are read, since there may be more than memory holds: as CSV, or as the start of the
/// JSON.
log::VerdictCounts list_rows(const rules::RuleSet& set, log::Log& log, const RowListing& listing);

}  // namespace satbo::tasks
