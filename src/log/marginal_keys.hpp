#pragma once

#include "log/log.hpp"

// Every group of a MarginalQuery has a whole number for a key, so that one table of counts holds them all.
// It is the place of its segment and set, plus each code times its weight.
namespace satbo::log {

using KeyCounts = std::vector<std::pair<std::uint64_t, Count>>;

/// For each dimension of the set.
std::vector<std::uint64_t> key_weights(const MarginalQuery& query, std::size_t set);

/// A key may stand more than once, and in any order.
std::vector<Groups> groups_of_keys(const MarginalQuery& query, KeyCounts counts);

}  // namespace satbo::log
