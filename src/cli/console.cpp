#include "cli/console.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <mutex>

#include "base/files.hpp"
#include "base/run.hpp"
#include "base/text.hpp"
#include "tasks/call.hpp"

namespace satbo::cli {
namespace {

using Clock = std::chrono::steady_clock;

std::mutex console_mutex;
bool progress_shown = false;
Clock::time_point next_progress = Clock::now() + std::chrono::milliseconds(500);

void print_notice(std::string_view label, std::string_view message) {
  clear_progress();
  const std::string line = std::string(label) + printable(tasks::without_passwords(message), true) + "\n";
  std::fputs(line.c_str(), stderr);
}

void show_sql(const std::string& sql) {
  clear_progress();
  std::fputs((printable(sql, true) + "\n\n").c_str(), stderr);
}

void show_progress(const std::string& step) {
  throw_if_cancelled();
  const std::lock_guard lock(console_mutex);
  if (Clock::now() < next_progress || ::isatty(STDERR_FILENO) == 0) return;
  next_progress = Clock::now() + std::chrono::milliseconds(100);
  progress_shown = true;
  std::fputs(("\r\033[K" + printable(step.substr(0, 76)) + "...").c_str(), stderr);
}

}  // namespace

Notices console_notices() {
  return {[](const std::string& message) { print_notice("satbo: ", message); }, show_progress, show_sql};
}

void print_text(std::string_view text) {
  clear_progress();
  write_output(printable(text, true));
}

void print_data(std::string_view text) {
  clear_progress();
  write_output(text);
  if (!text.ends_with('\n')) write_output("\n");
}

void print_error(std::string_view message) {
  print_notice("satbo: error: ", message);
}

void clear_progress() {
  const std::lock_guard lock(console_mutex);
  if (progress_shown) std::fputs("\r\033[K", stderr);
  progress_shown = false;
}

}  // namespace satbo::cli
