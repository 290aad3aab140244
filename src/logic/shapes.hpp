#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rules/like.hpp"
#include "rules/regex.hpp"

namespace satbo::logic {

struct ShapeDemand {
  rules::Pattern pattern;
  /// Whether the text must have a match, or must have none.
  bool matches;
};

/// The texts that meet several demands at once.
struct Shapes {
  /// For each length from 0, such a text if there is one.
  std::vector<std::optional<std::string>> by_length;
  /// Whether there may be longer ones.
  bool go_on = false;
};

/// Nothing if the patterns are too intricate, or test for a word's edge.
std::optional<Shapes> find_shapes(const std::vector<ShapeDemand>& demands, std::size_t longest);

rules::Pattern pattern_of(const rules::LikePattern& like);

}  // namespace satbo::logic
