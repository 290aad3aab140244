#pragma once

#include <cstddef>

// How --memory is shared out. 0 stands for all that the machine, its container and the process's limits
// allow.
namespace satbo::log {

/// The bytes that a log's rows may take. A copy of the accepted ones, the grouped counts and the solvers need
/// the rest.
std::size_t memory_for_rows(std::size_t memory);

/// The bytes that grouped counts and their index may take.
std::size_t memory_for_groups(std::size_t memory);

}  // namespace satbo::log
