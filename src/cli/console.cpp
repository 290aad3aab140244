#include "cli/console.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <mutex>
#include <regex>

#include "base/files.hpp"
#include "base/text.hpp"

namespace satbo::cli {
namespace {

using Clock = std::chrono::steady_clock;

std::mutex console_mutex;
bool progress_shown = false;
Clock::time_point next_progress = Clock::now() + std::chrono::milliseconds(500);

/// A usage error repeats the arguments, and one may be a URL.
std::string without_passwords(std::string_view message) {
  constexpr std::size_t kLongestMessage = 4000;  // std::regex recurses once for each character
  static const std::regex in_authority(R"((://[^:/@\s]*:)\S*@)");
  static const std::regex in_query(R"((://\S*password=)[^&\s]*)");
  const std::string text(message.substr(0, kLongestMessage));
  return std::regex_replace(std::regex_replace(text, in_authority, "$1***@"), in_query, "$1***");
}

void print_notice(std::string_view label, std::string_view message) {
  clear_progress();
  const std::string line = std::string(label) + printable(without_passwords(message), true) + "\n";
  std::fputs(line.c_str(), stderr);
}

void show_progress(const std::string& step) {
  const std::lock_guard lock(console_mutex);
  if (Clock::now() < next_progress || ::isatty(STDERR_FILENO) == 0) return;
  next_progress = Clock::now() + std::chrono::milliseconds(100);
  progress_shown = true;
  std::fputs(("\r\033[K" + printable(step.substr(0, 76)) + "...").c_str(), stderr);
}

}  // namespace

Notices console_notices() {
  return {[](const std::string& message) { print_notice("satbo: ", message); }, show_progress};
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
