#include "rules/clock.hpp"

#include <atomic>
#include <ctime>

#include "base/run.hpp"
#include "rules/calendar.hpp"

namespace satbo::rules {
namespace {

std::atomic<std::int64_t>& time_of_run() {
  static std::atomic<std::int64_t> seconds{std::time(nullptr)};
  return seconds;
}

}  // namespace

Number current_time() {
  const Run* run = current_run();
  return run != nullptr && run->now ? *run->now : time_of_run().load();
}

Number current_date() {
  return (current_time() / kSecondsPerDay).floor() * kSecondsPerDay;
}

void pin_time(const Number& seconds) {
  time_of_run() = static_cast<std::int64_t>(seconds.floor().numerator());
}

}  // namespace satbo::rules
