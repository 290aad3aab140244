#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>
#include <string_view>

namespace satbo::search {

constexpr std::size_t kMaxReplyBytes = std::size_t{16} << 20;

/// A shell command that answers each line with a line. It shares our standard error, and runs in a process
/// group of its own, which ends with this object. Failures are ExternalErrors that read on from "the
/// command".
class Coprocess {
 public:
  explicit Coprocess(const std::string& command);
  Coprocess(const Coprocess&) = delete;
  Coprocess& operator=(const Coprocess&) = delete;
  ~Coprocess();

  /// `request` ends in a line break. SIGPIPE must be ignored.
  std::string exchange(std::string_view request, double timeout_seconds);

  /// Passes a signal on to the latest command. Safe in a signal handler.
  static void forward_signal(int signal);

 private:
  using Clock = std::chrono::steady_clock;

  void send_some(std::string_view& request) const;
  bool receive_some();
  /// How it ended, or "" if it is still running after `patience`.
  std::string wait_for_end(std::chrono::milliseconds patience) const;

  pid_t process_ = -1;
  int input_ = -1;
  int output_ = -1;
  std::string received_;
  bool in_exchange_ = false;
  bool answered_ = false;
};

}  // namespace satbo::search
