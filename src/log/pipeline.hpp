#pragma once

#include <cstddef>
#include <functional>

// Parallel work whose results, and whose first error, are those of doing it in order.
namespace satbo::log {

/// Runs alone, in the order in which the jobs were made. May be empty.
using Commit = std::function<void()>;
/// Runs beside other jobs.
using Job = std::function<Commit()>;

/// Takes jobs from `next`, which runs alone, until it gives an empty one. Only a few are ever in flight.
void run_in_order(std::size_t threads, const std::function<Job()>& next);

/// The same for jobs numbered from 0.
void run_in_order(std::size_t threads, std::size_t count, const std::function<Commit(std::size_t)>& job);

/// `wanted`, or for 0 the cores that this process may use.
std::size_t thread_count(std::size_t wanted);

}  // namespace satbo::log
