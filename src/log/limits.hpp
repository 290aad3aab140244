#pragma once

#include <cstddef>

namespace satbo::log {

constexpr std::size_t kMaxCellBytes = std::size_t{1} << 20;
constexpr std::size_t kMaxRowBytes = std::size_t{16} << 20;
constexpr std::size_t kMaxColumns = 10'000;
/// Objects and arrays inside one another, in JSON; also Parquet's groups and XML's elements.
constexpr std::size_t kMaxDepth = 100;
/// Once it has given kFreeExpansionBytes, a compressed file may give this many bytes for each of its own.
constexpr std::size_t kMaxExpansion = 1'000;
constexpr std::size_t kFreeExpansionBytes = std::size_t{64} << 20;
/// The same for each part of a workbook, whose XML packs some ten to thirty times; and the most in any case.
constexpr std::size_t kMaxWorkbookExpansion = 200;
constexpr std::size_t kMaxWorkbookBytes = std::size_t{4} << 30;
/// A workbook's table of texts is held in memory.
constexpr std::size_t kMaxSharedTextBytes = std::size_t{512} << 20;

}  // namespace satbo::log
