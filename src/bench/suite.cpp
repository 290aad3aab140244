#include "bench/suite.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace satbo::bench {

std::string Context::data_path(const std::string& relative) const {
  if (data.empty()) {
    throw Unavailable(fmt::format("outside data is needed: pass --data DIR, where DIR holds {}", relative));
  }
  std::string path = std::filesystem::path(data) / relative;
  std::error_code error;
  if (!std::filesystem::exists(path, error)) {
    throw Unavailable(path + " is missing: --data names the folder that holds cases/ and data/");
  }
  return path;
}

}  // namespace satbo::bench
