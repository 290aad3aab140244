#include "log/pipeline.hpp"

#include <sched.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "base/run.hpp"

namespace satbo::log {
namespace {

class Pipeline {
 public:
  Pipeline(std::size_t threads, const std::function<Job()>& next) : window_(4 * threads), next_(next) {}

  void work() {
    while (true) {
      std::unique_lock taking(take_mutex_);
      if (exhausted_ || !wait_for_room()) return;
      const std::size_t number = taken_++;
      Commit commit;
      try {
        exhausted_ = true;  // Stays so if making the job fails.
        throw_if_cancelled();
        const Job job = next_();
        if (!job) return;
        exhausted_ = false;
        taking.unlock();
        commit = job();
      } catch (...) {
        commit = [error = std::current_exception()] { std::rethrow_exception(error); };
      }
      hand_in(number, std::move(commit));
    }
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  bool wait_for_room() {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [&] { return error_ || taken_ < committed_ + window_; });
    return !error_;
  }

  /// Whoever hands in the job that is due also commits those that were waiting for it.
  void hand_in(std::size_t number, Commit commit) {
    std::unique_lock lock(mutex_);
    try {
      waiting_.emplace(number, std::move(commit));
      while (!error_ && waiting_.contains(committed_)) {
        const Commit due = std::move(waiting_.extract(committed_).mapped());
        lock.unlock();
        if (due) due();
        lock.lock();
        ++committed_;
        room_.notify_all();
      }
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      if (!error_) error_ = std::current_exception();
      room_.notify_all();
    }
  }

  const std::size_t window_;
  const std::function<Job()>& next_;

  std::mutex take_mutex_;
  std::size_t taken_ = 0;
  bool exhausted_ = false;

  std::mutex mutex_;
  std::condition_variable room_;
  std::map<std::size_t, Commit> waiting_;
  std::size_t committed_ = 0;
  std::exception_ptr error_;
};

}  // namespace

void run_in_order(std::size_t threads, const std::function<Job()>& next) {
  Pipeline pipeline(std::max<std::size_t>(threads, 1), next);
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < threads) {
        helpers.emplace_back([&pipeline, run = current_run()] {
          const RunScope scope(run);
          pipeline.work();
        });
      }
    } catch (const std::system_error&) {
      // The system allows no more threads; those that started do the work.
    }
    pipeline.work();
  }
  pipeline.rethrow();
}

void run_in_order(std::size_t threads, std::size_t count, const std::function<Commit(std::size_t)>& job) {
  std::size_t made = 0;
  run_in_order(std::min(threads, count), [&]() -> Job {
    if (made == count) return {};
    return [&job, number = made++] { return job(number); };
  });
}

std::size_t thread_count(std::size_t wanted) {
  // One thread at a time reads the file, and it can feed about this many.
  constexpr std::size_t kMostUseful = 16;
  if (wanted != 0) return wanted;
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::clamp<std::size_t>(CPU_COUNT(&cores), 1, kMostUseful);
}

}  // namespace satbo::log
