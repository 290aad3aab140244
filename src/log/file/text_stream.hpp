#pragma once

#include <memory>
#include <string>

#include "log/file/input.hpp"

namespace satbo::log {

struct TextStream {
  std::unique_ptr<Stream> stream;
  /// What it was converted from; empty if its bytes are as they were.
  std::string encoding;
};

/// Decompresses, converts from `encoding` or the one that the file shows, and drops a byte-order mark.
TextStream open_text(const Input& input, const std::string& encoding);

}  // namespace satbo::log
