#pragma once

#include <stdexcept>

#define SATBO_API __attribute__((visibility("default")))

namespace satbo {

/// Bad input or usage. The message names the file, line and cause. Exit status 2.
class SATBO_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An outside system failed: a database, an oracle, a disk. Exit status 3.
class SATBO_API ExternalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller asked the call to stop, and it did.
class SATBO_API Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace satbo
