#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "satbo/options.hpp"
#include "text.hpp"

namespace satbo::python {

/// Work on a thread of its own, which never touches Python. The caller waits without the interpreter's lock,
/// and stays free to hear Ctrl-C. The work must own all that it uses, as it may outlast an interrupted call.
class Job {
 public:
  using Work = std::function<void(const Warn&, const Cancel&)>;

  explicit Job(Work work);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  /// Cancels work that isn't done.
  ~Job();

  /// Hands warnings to `warn` as they come, and throws what the work threw. If a signal's handler or `warn`
  /// raises, the work goes on, and can be waited for again.
  void wait(const py::handle& warn);

  bool is_done() const;

  /// For the interpreter's exit: no work may run on while the library's statics are destroyed.
  static void end_all();

 private:
  struct Shared {
    std::atomic<bool> cancelled = false;
    std::mutex mutex;
    std::vector<std::string> warnings;
  };

  struct Thread {
    std::shared_ptr<Shared> shared = std::make_shared<Shared>();
    std::shared_future<void> done;
  };

  /// All that may still run, whether or not their jobs are left. Guarded by the interpreter's lock.
  static std::vector<Thread> threads;

  Thread thread_;
};

}  // namespace satbo::python
