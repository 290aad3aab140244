#pragma once

#include <cstdint>

namespace satbo::search {

/// The surrogates hold a dense matrix of variables by answers.
constexpr int kMaxOptimizedVariables = 20'000;
constexpr int kMaxRounds = 1'000'000;
constexpr int kMaxBatch = 100'000;
/// Variables times the solutions of one batch, which is held as signed literals.
constexpr std::int64_t kMaxBatchLiterals = 100'000'000;

}  // namespace satbo::search
