#include "bench/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstring>
#include <filesystem>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::bench {
namespace {

/// A file in memory: unlike a pipe, it never makes the measured program wait.
class Capture {
 public:
  Capture() : descriptor_(::memfd_create("satbo-bench", MFD_CLOEXEC)) {
    if (descriptor_ < 0) throw ExternalError(fmt::format("cannot capture output: {}", std::strerror(errno)));
  }
  Capture(const Capture&) = delete;
  Capture& operator=(const Capture&) = delete;
  ~Capture() { ::close(descriptor_); }

  void stand_in_for(int stream) const { ::dup2(descriptor_, stream); }

  std::string text() const {
    std::string text;
    std::array<char, 1 << 16> buffer{};
    while (true) {
      const ssize_t size = ::pread(descriptor_, buffer.data(), buffer.size(), std::ssize(text));
      if (size <= 0) return text;
      text.append(buffer.data(), static_cast<std::size_t>(size));
    }
  }

 private:
  int descriptor_;
};

double seconds_in(const timeval& time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) * 1e-6;
}

}  // namespace

ChildRun run_child(const std::vector<std::string>& command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const Capture in;
  const Capture out;
  const Capture err;
  // With posix_spawn the child would inherit our peak memory; with fork, only what we hold now.
  ::malloc_trim(0);
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = ::fork();
  if (child < 0) throw ExternalError(fmt::format("cannot start {}: {}", command[0], std::strerror(errno)));
  if (child == 0) {
    in.stand_in_for(STDIN_FILENO);
    out.stand_in_for(STDOUT_FILENO);
    err.stand_in_for(STDERR_FILENO);
    ::execvp(words[0], words.data());
    ::_exit(127);
  }
  int status = 0;
  rusage usage{};
  while (::wait4(child, &status, 0, &usage) < 0 && errno == EINTR) {
  }
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = out.text(),
          .err = err.text(),
          .wall_seconds = wall.count(),
          .cpu_seconds = seconds_in(usage.ru_utime) + seconds_in(usage.ru_stime),
          .peak_megabytes = static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

ChildRun run_self(std::vector<std::string> arguments) {
  const std::string shown = join(arguments, " ");
  arguments.insert(arguments.begin(), "/proc/self/exe");
  ChildRun run = run_child(arguments);
  if (run.status != 0) {
    throw ExternalError(fmt::format("'satbo {}' ended with status {}: {}", shown, run.status, trim(run.err)));
  }
  return run;
}

double thread_seconds() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

WorkFolder::WorkFolder() : folder_(std::filesystem::temp_directory_path() / "satbo-bench-XXXXXX") {
  if (::mkdtemp(folder_.data()) == nullptr) {
    throw ExternalError(fmt::format("{}: cannot create the folder: {}", folder_, std::strerror(errno)));
  }
}

WorkFolder::~WorkFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace satbo::bench
