#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace satbo::audit {

/// Place + 1 for a plus and its negative for a minus, by ascending place. The first is a plus.
using SignedSum = std::vector<int>;

/// The sums of three or more `values` that come to zero modulo 2^64 and have no such part, shortest first.
/// Meets in the middle: each half has up to four terms, or fewer if there would be more than `most_halves`.
std::vector<SignedSum> zero_sums(const std::vector<std::uint64_t>& values, std::size_t most_halves);

}  // namespace satbo::audit
