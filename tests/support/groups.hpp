#pragma once

#include <map>

#include "log/log.hpp"

namespace satbo::testing {

/// By codes: the rows, and then the count of each condition.
inline std::map<std::vector<log::Code>, std::vector<log::Count>> merged(const log::Groups& groups) {
  std::map<std::vector<log::Code>, std::vector<log::Count>> result;
  for (std::size_t group = 0; group < groups.rows.size(); ++group) {
    std::vector<log::Code> key;
    key.reserve(groups.codes.size());
    for (const auto& codes : groups.codes) key.push_back(codes[group]);
    std::vector<log::Count>& counts = result[key];
    counts.resize(groups.counts.size() + 1);
    counts[0] += groups.rows[group];
    for (std::size_t i = 0; i < groups.counts.size(); ++i) counts[i + 1] += groups.counts[i][group];
  }
  return result;
}

}  // namespace satbo::testing
