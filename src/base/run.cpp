#include "base/run.hpp"

#include <utility>

namespace satbo {
namespace {

thread_local const Run* this_threads_run = nullptr;

}  // namespace

const Run* current_run() {
  return this_threads_run;
}

RunScope::RunScope(const Run* run) : outer_(std::exchange(this_threads_run, run)) {}

RunScope::~RunScope() {
  this_threads_run = outer_;
}

bool is_cancelled() {
  return this_threads_run != nullptr && this_threads_run->cancelled && this_threads_run->cancelled();
}

void throw_if_cancelled() {
  if (is_cancelled()) throw Cancelled();
}

}  // namespace satbo
