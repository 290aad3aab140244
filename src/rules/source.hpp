#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

namespace satbo::rules {

/// A byte offset into a Source.
using Offset = std::size_t;

/// The UTF-8 text of a file of rules, for messages that point into it.
struct Source {
  std::string name;
  std::string text;
  /// Of a translation: the file that it was made from, and the line there of the text from each offset on.
  std::string origin;
  std::map<Offset, std::size_t> origin_lines;

  std::size_t line_of(Offset offset) const;
  /// How many lines end in [from, to).
  std::size_t lines_between(Offset from, Offset to) const;
  /// The file that the user edits, and the line in it.
  const std::string& file() const { return origin.empty() ? name : origin; }
  std::size_t line_in_file(Offset offset) const;
  /// "name:line:column: message", then the line and a caret.
  std::string point_at(Offset offset, std::string_view message) const;
  [[noreturn]] void fail(Offset offset, std::string_view message) const;
};

}  // namespace satbo::rules
