#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "satbo/error.hpp"

// What holds for one call of the library, on every thread that works for it. It is ambient, so that the
// innermost loop can ask without each function on the way passing it down.
namespace satbo {

struct Run {
  /// Whether the caller wants it to stop. Asked often, and from any thread. Once true, it stays so.
  std::function<bool()> cancelled;
  /// Unix time, for NOW(). Without it, the process's own clock counts (rules/clock.hpp).
  std::optional<std::int64_t> now;
};

/// Null outside any RunScope.
const Run* current_run();

/// Makes `run` this thread's for as long as it lasts. Whoever starts a thread hands current_run() on to it.
class RunScope {
 public:
  explicit RunScope(const Run* run);
  RunScope(const RunScope&) = delete;
  RunScope& operator=(const RunScope&) = delete;
  ~RunScope();

 private:
  const Run* outer_;
};

/// For callbacks of C libraries, and for whoever must tidy up before throwing Cancelled.
bool is_cancelled();
void throw_if_cancelled();

}  // namespace satbo
