#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/notices.hpp"
#include "satbo/options.hpp"

// What the C++ library and the Python package do around each task.
namespace satbo::tasks {

/// A message may repeat an argument, and that may be a URL.
std::string without_passwords(std::string_view message);

/// "--time-limit" as "time_limit".
std::string keyword_for(std::string_view flag);

/// Runs `task` with a time and a way to cancel of its own. Its warnings and errors name options as the
/// library's callers spell them.
void call(const std::string& now, const Warn& warn, const Cancel& cancelled,
          const std::function<void(const Notices&)>& task);

}  // namespace satbo::tasks
