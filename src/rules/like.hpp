#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::rules {

/// A LIKE pattern. Case matters, `_` is one character, and nothing escapes unless ESCAPE says so.
class LikePattern {
 public:
  enum class Kind { Byte, AnyCharacter, AnyText };
  struct Part {
    Kind kind;
    char byte;
  };

  LikePattern(std::string_view pattern, std::optional<char> escape);

  bool matches(std::string_view text) const;
  const std::vector<Part>& parts() const { return parts_; }

 private:
  std::vector<Part> parts_;
};

/// The ESCAPE character of a Like node.
std::optional<char> escape_of(const Node& like);

}  // namespace satbo::rules
