#include "database/connection.hpp"

#include <fmt/core.h>

#include <thread>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::database {

void with_retries(const std::function<bool()>& attempt) {
  for (const int pause : {200, 800}) {
    if (attempt()) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(pause));
  }
  attempt();
}

void fail_timeout(sql::Dialect dialect, std::chrono::seconds timeout) {
  throw ExternalError(fmt::format("{}: no answer within {} s; --query-timeout allows more", name_of(dialect),
                                  timeout.count()));
}

std::string engine_message(sql::Dialect dialect, std::string_view message) {
  constexpr std::size_t kLongest = 600;
  std::string line;
  for (const char byte : trim(message)) {
    if (line.size() >= kLongest && !continues_character(byte)) {
      line += "...";
      break;
    }
    const bool blank = byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
    if (!blank || !line.ends_with(' ')) line += blank ? ' ' : byte;
  }
  return fmt::format("{}: {}", name_of(dialect), line);
}

}  // namespace satbo::database
