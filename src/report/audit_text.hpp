#pragma once

#include <string>

#include "audit/report.hpp"
#include "review/native.hpp"

namespace satbo::report {

struct TextOptions {
  /// Leaves out all that quotes a row.
  bool redact = false;
  /// Tells every finding with all its lines, then the gaps that belong to none. Otherwise it is one screen.
  bool full = false;
  /// One for each finding, or none.
  std::vector<review::Native> natives;
};

/// A shallow gap in a few words: "missing", "> 500 (80%)".
std::string shallow_phrase(const audit::Gap& gap, const audit::Report& report);

std::string audit_text(const audit::Report& report, const TextOptions& options);

}  // namespace satbo::report
