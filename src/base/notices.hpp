#pragma once

#include <functional>
#include <string>

namespace satbo {

/// Where the library sends what isn't a result. It never prints by itself.
struct Notices {
  /// One line for the user: a warning, or something that was assumed.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  /// What is being worked on now. Each call replaces the last. It throws Cancelled once the run is
  /// (base/run.hpp).
  std::function<void(const std::string&)> progress = [](const std::string&) {};
  /// The SQL of each scan, if the user asked to see it.
  std::function<void(const std::string&)> explain = [](const std::string&) {};
};

}  // namespace satbo
