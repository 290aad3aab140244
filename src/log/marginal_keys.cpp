#include "log/marginal_keys.hpp"

#include <algorithm>

namespace satbo::log {

std::vector<std::uint64_t> key_weights(const MarginalQuery& query, std::size_t set) {
  std::vector<std::uint64_t> weights;
  std::uint64_t weight = query.groupings();
  for (const std::size_t dimension : query.sets[set]) {
    weights.push_back(weight);
    weight *= query.dimensions[dimension].code_count();
  }
  return weights;
}

std::vector<Groups> groups_of_keys(const MarginalQuery& query, KeyCounts counts) {
  std::vector<Groups> all(query.groupings());
  for (std::size_t place = 0; place < all.size(); ++place)
    all[place].codes.resize(query.sets[place % query.sets.size()].size());
  std::ranges::sort(counts);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const auto [key, rows] = counts[i];
    if (i + 1 < counts.size() && counts[i + 1].first == key) {
      counts[i + 1].second += rows;
      continue;
    }
    const std::size_t place = key % all.size();
    const std::vector<std::size_t>& set = query.sets[place % query.sets.size()];
    std::uint64_t rest = key / all.size();
    for (std::size_t part = 0; part < set.size(); ++part) {
      const std::size_t codes = query.dimensions[set[part]].code_count();
      all[place].codes[part].push_back(static_cast<Code>(rest % codes));
      rest /= codes;
    }
    all[place].rows.push_back(rows);
  }
  return all;
}

}  // namespace satbo::log
