#pragma once

#include <string>

#include "audit/gap.hpp"

namespace satbo::report {

struct TextOptions {
  /// Leaves out all that quotes a row.
  bool redact = false;
  /// How many gaps are told in full; the rest get two lines each.
  std::size_t in_full = 8;
};

/// A shallow gap in a few words: "missing", "> 500 (80%)".
std::string shallow_phrase(const audit::Gap& gap, const audit::Report& report);

std::string audit_text(const audit::Report& report, const TextOptions& options);

}  // namespace satbo::report
