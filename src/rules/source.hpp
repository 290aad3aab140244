#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace satbo::rules {

/// A byte offset into a Source.
using Offset = std::size_t;

/// The UTF-8 text of a file of rules, for messages that point into it.
struct Source {
  std::string name;
  std::string text;

  std::size_t line_of(Offset offset) const;
  /// "name:line:column: message", then the line and a caret.
  std::string point_at(Offset offset, std::string_view message) const;
  [[noreturn]] void fail(Offset offset, std::string_view message) const;
};

}  // namespace satbo::rules
