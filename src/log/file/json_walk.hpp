#pragma once

#include <string>
#include <vector>

#include "log/file/remarks.hpp"

namespace satbo::log {

/// Follows the brackets and keys of JSON a byte at a time, in memory that doesn't grow with the text. It
/// checks no more than that they pair up: the rows are parsed later.
class JsonWalk {
 public:
  enum class Event { Space, Key, Open, Close, Comma, Other };

  /// Open comes with its bracket counted in depth(), and Close without. Throws FatalFault.
  Event step(char byte);
  /// Throws FatalFault if something is left open.
  void finish() const;

  std::size_t depth() const { return frames_.size(); }
  /// From 0.
  Count line() const { return line_; }
  /// The keys that lead here from that depth, with dots between.
  std::string path(std::size_t from = 0) const;

 private:
  struct Frame {
    char closer;
    std::string key;
  };

  Event step_in_string(char byte);

  std::vector<Frame> frames_;
  Count line_ = 0;
  bool in_string_ = false;
  bool is_escaped_ = false;
  bool at_key_ = false;
  bool after_return_ = false;
};

}  // namespace satbo::log
