#pragma once

#include <string_view>

namespace satbo::report::html {

/// A file that the build embeds.
struct Asset {
  std::string_view text;
  /// In hexadecimal.
  std::string_view sha256;
};

extern const Asset kStyle;
extern const Asset kScript;

}  // namespace satbo::report::html
