#include "search/objective/coprocess.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <thread>

#include "satbo/error.hpp"
#include "search/words.hpp"

namespace satbo::search {
namespace {

using namespace std::chrono_literals;

std::atomic<pid_t> latest_group = 0;

/// Returns an errno.
int spawn_shell(const std::string& command, int input, int output, pid_t& process) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  sigset_t ignored_here;
  sigemptyset(&ignored_here);
  sigaddset(&ignored_here, SIGPIPE);
  sigaddset(&ignored_here, SIGXFSZ);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &ignored_here);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  std::array<const char*, 4> words{"sh", "-c", command.c_str(), nullptr};
  const int error =
      posix_spawn(&process, "/bin/sh", &actions, &attributes, const_cast<char**>(words.data()), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

Coprocess::Coprocess(const std::string& command) {
  std::array<int, 2> to{-1, -1};
  std::array<int, 2> from{-1, -1};
  const bool piped = ::pipe2(to.data(), O_CLOEXEC) == 0 && ::pipe2(from.data(), O_CLOEXEC) == 0;
  const int error = piped ? spawn_shell(command, to[0], from[1], process_) : errno;
  ::close(to[0]);
  ::close(from[1]);
  input_ = to[1];
  output_ = from[0];
  if (error != 0) {
    ::close(input_);
    ::close(output_);
    throw ExternalError(fmt::format("could not be started: {}", std::strerror(error)));
  }
  ::fcntl(input_, F_SETFL, O_NONBLOCK);
  latest_group = process_;
}

Coprocess::~Coprocess() {
  ::close(input_);
  if (in_exchange_ || wait_for_end(5s).empty()) {
    ::kill(-process_, SIGTERM);
    wait_for_end(500ms);
  }
  ::kill(-process_, SIGKILL);
  latest_group = 0;
  ::waitpid(process_, nullptr, 0);
  ::close(output_);
}

void Coprocess::forward_signal(int signal) {
  if (const pid_t group = latest_group; group > 0) ::kill(-group, signal);
}

std::string Coprocess::wait_for_end(std::chrono::milliseconds patience) const {
  for (const auto deadline = Clock::now() + patience;; std::this_thread::sleep_for(2ms)) {
    // Left unreaped, so that its group's number can't pass to a stranger before we signal it.
    siginfo_t end{};
    if (::waitid(P_PID, process_, &end, WEXITED | WNOHANG | WNOWAIT) != 0) return "ended";
    if (end.si_pid != 0) {
      return fmt::format("{} {}", end.si_code == CLD_EXITED ? "exited with status" : "was killed by signal",
                         end.si_status);
    }
    if (Clock::now() >= deadline) return "";
  }
}

void Coprocess::send_some(std::string_view& request) const {
  const ssize_t written = ::write(input_, request.data(), request.size());
  if (written > 0) request.remove_prefix(static_cast<std::size_t>(written));
  // If it has stopped reading, its output or its end will tell why.
  if (written < 0 && errno != EINTR && errno != EAGAIN) request = {};
}

bool Coprocess::receive_some() {
  std::array<char, 1 << 16> buffer{};
  const ssize_t size = ::read(output_, buffer.data(), buffer.size());
  if (size <= 0) return size < 0 && errno == EINTR;
  received_.append(buffer.data(), static_cast<std::size_t>(size));
  received_.erase(0, received_.find_first_not_of(" \t\r\n"));
  if (received_.size() > kMaxReplyBytes) {
    throw ExternalError(fmt::format("wrote an answer over the limit of {} MiB", kMaxReplyBytes >> 20));
  }
  return true;
}

std::string Coprocess::exchange(std::string_view request, double timeout_seconds) {
  // A line too many would be taken for the next answer, and every later value would be wrong.
  pollfd early{output_, POLLIN, 0};
  if (answered_ && ::poll(&early, 1, 0) > 0) receive_some();
  if (!received_.empty()) throw ExternalError("wrote a line that nothing asked for: " + excerpt(received_));
  in_exchange_ = true;
  const auto deadline = Clock::now() + std::chrono::duration<double>(timeout_seconds);
  for (bool open = true; open && (!request.empty() || received_.find('\n') == std::string::npos);) {
    if (Clock::now() >= deadline)
      throw ExternalError(fmt::format("gave no answer within {} s", timeout_seconds));
    // Asked before polling, so that last words are still read. Its children may keep the pipe open.
    const bool ended = !wait_for_end(0ms).empty();
    std::array<pollfd, 2> ends{{{output_, POLLIN, 0}, {request.empty() ? -1 : input_, POLLOUT, 0}}};
    if (::poll(ends.data(), ends.size(), 100) == 0 && ended) break;
    if (ends[1].revents != 0) send_some(request);
    if (ends[0].revents != 0) open = receive_some();
  }
  if (received_.empty()) {
    const std::string end = wait_for_end(1s);
    throw ExternalError((end.empty() ? "closed its output" : end) + " without answering");
  }
  in_exchange_ = false;
  answered_ = true;
  std::string reply = received_.substr(0, received_.find('\n'));
  received_ = std::string(trim(std::string_view(received_).substr(reply.size())));
  return reply;
}

}  // namespace satbo::search
