#include "job.hpp"

#include <chrono>
#include <utility>

namespace satbo::python {
namespace {

using namespace std::chrono_literals;

constexpr auto kBetweenSignalChecks = 25ms;
/// A question to the solver can take longer to end than a user cares to wait.
constexpr auto kGrace = 500ms;

bool is_ready(const std::shared_future<void>& done) {
  return done.wait_for(0s) == std::future_status::ready;
}

/// Not pybind11's guard: at exit Python ends a daemon thread as it takes the lock back, by unwinding its
/// stack, which must not start in a destructor.
bool ends_within(const std::shared_future<void>& done, std::chrono::milliseconds time) {
  PyThreadState* const state = PyEval_SaveThread();
  const bool ended = done.wait_for(time) == std::future_status::ready;
  PyEval_RestoreThread(state);
  return ended;
}

}  // namespace

std::vector<Job::Thread> Job::threads;

Job::Job(Work work) {
  const auto run = [shared = thread_.shared](const Work& own) {
    const auto tell = [&](const std::string& message) {
      const std::lock_guard lock(shared->mutex);
      shared->warnings.push_back(message);
    };
    own(tell, [&] { return shared->cancelled.load(); });
  };
  thread_.done = std::async(std::launch::async, run, std::move(work));
  threads.push_back(thread_);
}

Job::~Job() {
  thread_.shared->cancelled = true;
  if (Py_IsInitialized() == 0) return;  // Python is exiting, and this thread may have no lock to give up.
  if (!is_done()) ends_within(thread_.done, kGrace);
  std::erase_if(threads, [](const Thread& thread) { return is_ready(thread.done); });
}

void Job::wait(const py::handle& warn) {
  for (bool ended = false; !ended;) {
    ended = ends_within(thread_.done, kBetweenSignalChecks);
    std::unique_lock lock(thread_.shared->mutex);
    const std::vector<std::string> warnings = std::exchange(thread_.shared->warnings, {});
    lock.unlock();
    for (const std::string& message : warnings) warn(text_of(message));
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  thread_.done.get();
}

bool Job::is_done() const {
  return is_ready(thread_.done);
}

void Job::end_all() {
  for (const Thread& thread : threads) thread.shared->cancelled = true;
  for (const Thread& thread : threads) thread.done.wait();
}

}  // namespace satbo::python
