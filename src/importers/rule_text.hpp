#pragma once

#include <string>
#include <vector>

#include "rules/source.hpp"

namespace satbo::importers {

/// A part of the file that is being translated.
struct Place {
  /// "table 'fees', row 3"; empty where the line says enough.
  std::string what;
  std::size_t line = 1;
};

/// "file:line: what: message"
std::string at_place(const std::string& file, const Place& place, std::string_view message);

/// Gathers the statements of a translation, each with the place that it came from.
class RuleText {
 public:
  explicit RuleText(const std::string& file);

  void add(const std::string& statement, const Place& place);
  /// InputError, at the place in the original, if the statements don't fit together.
  rules::Source finish() const;

 private:
  rules::Source text_;
  /// One for each line of the text.
  std::vector<Place> places_;
};

}  // namespace satbo::importers
