#include "cli/interrupts.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>

#include "base/files.hpp"

namespace satbo::cli {
namespace {

/// Enough for a question to the solver, or to tell a server to stop.
constexpr unsigned kGraceSeconds = 3;
/// timeout(1) and some shells send one interrupt twice: to the process, and to its group.
constexpr std::chrono::milliseconds kEcho(100);

std::atomic<int> first_signal = 0;
std::atomic<std::chrono::steady_clock::time_point> first_signal_time;

/// Without SA_RESTART, so that a read that waits on a terminal or a pipe ends too.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_NODEFER;
  ::sigaction(signal, &action, nullptr);
}

void on_interrupt(int signal) {
  const auto now = std::chrono::steady_clock::now();
  if (was_interrupted()) {
    if (now - first_signal_time.load() > kEcho) die_if_interrupted();
    return;
  }
  first_signal_time = now;
  first_signal = signal;
  handle(SIGALRM, [](int) { die_if_interrupted(); });
  ::alarm(kGraceSeconds);
}

}  // namespace

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) {
    struct sigaction before {};
    ::sigaction(signal, nullptr, &before);
    if (before.sa_handler != SIG_IGN) handle(signal, on_interrupt);  // A background job ignores Ctrl-C.
  }
}

bool was_interrupted() {
  return first_signal != 0;
}

void die_if_interrupted() {
  if (!was_interrupted()) return;
  remove_unfinished_file();
  handle(first_signal, SIG_DFL);
  std::raise(first_signal);
}

}  // namespace satbo::cli
