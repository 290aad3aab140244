#pragma once

#include <cstddef>

namespace satbo::rules {

constexpr std::size_t kMaxFileBytes = std::size_t{16} << 20;
constexpr std::size_t kMaxTokens = 2'000'000;
constexpr std::size_t kMaxRules = 20'000;
constexpr std::size_t kMaxFields = 10'000;
constexpr std::size_t kMaxListLength = 100'000;
/// Parentheses, NOTs, CASEs and calls inside one another.
constexpr std::size_t kMaxNesting = 200;
/// A sum of n terms is a tree n deep.
constexpr std::size_t kMaxDepth = 2'000;
constexpr std::size_t kMaxNodes = 1'000'000;
constexpr int kMaxScale = 18;

}  // namespace satbo::rules
