#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "log/columns/column.hpp"

namespace satbo::log {

/// Text is compared exactly, as in SQL, so 'App' slips past a rule about 'app'. This finds such cells, for a
/// warning: those that differ from a known text only in case, spacing, accents, width, a final full stop, or
/// zeros around a number.
class Lookalikes {
 public:
  void add(const std::string& known);

  /// The first such word, and the text that it resembles.
  std::optional<std::pair<std::string, std::string>> first_in(const Words& words) const;

 private:
  std::set<std::string, std::less<>> known_;
  std::map<std::string, std::string> by_outline_;
};

}  // namespace satbo::log
