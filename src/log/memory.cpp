#include "log/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace satbo::log {
namespace {

/// The lowest limit of this process's control group and those above it.
std::size_t container_limit() {
  std::size_t least = SIZE_MAX;
  const auto heed = [&](const std::string& path) {
    if (std::size_t bytes = 0; std::ifstream(path) >> bytes) least = std::min(least, bytes);
  };
  heed("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::string path = line.substr(3) + "/"; !path.empty();) {
      path.resize(path.rfind('/'));
      heed("/sys/fs/cgroup" + path + "/memory.max");
    }
  }
  return least;
}

std::size_t usable_memory(std::size_t memory) {
  if (memory > 0) return memory;
  memory = std::min(container_limit(), static_cast<std::size_t>(::sysconf(_SC_PHYS_PAGES)) *
                                           static_cast<std::size_t>(::sysconf(_SC_PAGESIZE)));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0)
      memory = std::min<std::size_t>(memory, limit.rlim_cur);
  }
  return memory;
}

}  // namespace

std::size_t memory_for_rows(std::size_t memory) {
  return usable_memory(memory) / 4;
}

std::size_t memory_for_groups(std::size_t memory) {
  return usable_memory(memory) / 2;
}

}  // namespace satbo::log
