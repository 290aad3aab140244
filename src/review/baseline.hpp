#pragma once

#include <string>
#include <vector>

#include "rules/source.hpp"

namespace satbo::review {

/// A gap that the rules' owner has accepted.
struct Entry {
  std::string field;
  /// Conditions in the rule language.
  std::string precondition;
  std::string action;
  std::string reason;
  /// In the file that it was read from.
  std::size_t line = 0;
};

struct Baseline {
  std::string name;
  std::vector<Entry> entries;
};

/// InputError for anything but a baseline of a known version. A reason may still be empty.
Baseline parse_baseline(const rules::Source& source);
/// InputError for an entry without a reason.
void require_reasons(const Baseline& baseline);
std::string print_baseline(const std::vector<Entry>& entries);

}  // namespace satbo::review
