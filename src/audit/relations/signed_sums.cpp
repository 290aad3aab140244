#include "audit/relations/signed_sums.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace satbo::audit {
namespace {

constexpr int kLongestHalf = 4;
/// Columns that happen to repeat each other give sums without end.
constexpr std::size_t kMostSums = 5000;
constexpr std::size_t kMostAlike = 200;

struct Half {
  std::uint64_t sum = 0;
  std::array<std::int16_t, kLongestHalf> terms{};
  int size = 0;

  std::uint64_t up_to_sign() const { return std::min(sum, -sum); }
  int last_place() const { return size == 0 ? 0 : std::abs(terms[size - 1]); }
};

std::vector<Half> all_halves(const std::vector<std::uint64_t>& values, std::size_t most) {
  std::vector<Half> halves(1);
  const int count = static_cast<int>(values.size());
  std::size_t level = 0;
  for (int size = 1; size <= kLongestHalf; ++size) {
    const std::size_t end = halves.size();
    if (size > 1 && (end - level) * 2 * static_cast<std::size_t>(std::max(0, count - size + 1)) / size > most)
      break;
    for (; level < end; ++level) {
      if (size > 1 && halves[level].sum == 0) continue;
      for (int place = halves[level].last_place() + 1; place <= count; ++place) {
        for (int sign = 1; values[place - 1] != 0 && sign >= (size == 1 ? 1 : -1); sign -= 2) {
          Half half = halves[level];
          half.sum += values[place - 1] * static_cast<std::uint64_t>(sign);
          half.terms[half.size++] = static_cast<std::int16_t>(place * sign);
          halves.push_back(half);
        }
      }
    }
  }
  std::ranges::stable_sort(halves, {}, &Half::up_to_sign);
  return halves;
}

bool takes_in(const SignedSum& whole, const SignedSum& part) {
  return std::ranges::includes(whole, part,
                               [](int left, int right) { return std::abs(left) < std::abs(right); });
}

}  // namespace

std::vector<SignedSum> zero_sums(const std::vector<std::uint64_t>& values, std::size_t most_halves) {
  const std::vector<Half> halves = all_halves(values, most_halves);
  std::vector<SignedSum> sums;
  for (std::size_t start = 0, end = 0; start < halves.size() && sums.size() < kMostSums; start = end) {
    while (end < halves.size() && halves[end].up_to_sign() == halves[start].up_to_sign()) ++end;
    const std::size_t stop = halves[start].sum == 0 ? start : std::min(end, start + kMostAlike);
    for (std::size_t i = start; i < stop; ++i) {
      for (std::size_t j = start; j < stop; ++j) {
        const Half& left = halves[i];
        const Half& right = halves[j];
        // Of the many ways to split one sum, take the even one in column order.
        if (left.last_place() >= right.terms[0] || left.size < right.size || left.size > right.size + 1)
          continue;
        SignedSum& sum = sums.emplace_back(left.terms.begin(), left.terms.begin() + left.size);
        for (int term = 0; term < right.size; ++term)
          sum.push_back(left.sum == right.sum ? -right.terms[term] : right.terms[term]);
      }
    }
  }
  std::ranges::stable_sort(sums, {}, &SignedSum::size);
  std::vector<SignedSum> minimal;
  for (const SignedSum& sum : sums) {
    if (std::ranges::none_of(minimal, [&](const SignedSum& part) { return takes_in(sum, part); }))
      minimal.push_back(sum);
  }
  std::erase_if(minimal, [](const SignedSum& sum) { return sum.size() < 3; });
  return minimal;
}

}  // namespace satbo::audit
