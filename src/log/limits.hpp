#pragma once

#include <cstddef>

namespace satbo::log {

constexpr std::size_t kMaxCellBytes = std::size_t{1} << 20;
constexpr std::size_t kMaxRowBytes = std::size_t{16} << 20;
constexpr std::size_t kMaxColumns = 10'000;
/// Objects and arrays inside one another, in JSON.
constexpr std::size_t kMaxJsonDepth = 100;
/// Once it has given kFreeExpansionBytes, a compressed file may give this many bytes for each of its own.
constexpr std::size_t kMaxExpansion = 1'000;
constexpr std::size_t kFreeExpansionBytes = std::size_t{64} << 20;

}  // namespace satbo::log
