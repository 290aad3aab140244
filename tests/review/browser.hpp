#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "support/program.hpp"

namespace satbo::testing {

/// Headless Chromium with one page, driven through the DevTools protocol on a pair of pipes.
class Browser {
 public:
  static bool is_installed();

  explicit Browser(const std::string& page_path);
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;
  ~Browser();

  /// `parameters` and the result are JSON.
  std::string call(const std::string& method, const std::string& parameters = "{}");
  /// The value of a JavaScript expression or promise, as JSON.
  std::string evaluate(const std::string& expression);
  /// "Tab", "Enter" or "ArrowDown".
  void press(const std::string& key);

  /// Script errors, dialogs, refusals by the security policy, and requests for anything but the page.
  const std::vector<std::string>& complaints() const { return complaints_; }

 private:
  std::string next_message();

  Scratch profile_;
  pid_t process_ = 0;
  int commands_ = -1;
  int replies_ = -1;
  int last_id_ = 0;
  std::string url_;
  std::string session_;
  std::string unread_;
  std::vector<std::string> complaints_;
};

}  // namespace satbo::testing
