#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace satbo::log {

/// The bits set in `count` words. Both use the widest vector instructions that the processor has.
std::uint64_t count_bits(const std::uint64_t* words, std::size_t count);
/// The bits set in both.
std::uint64_t count_both(const std::uint64_t* left, const std::uint64_t* right, std::size_t count);

/// The bits of `words` that `first` has, or that both `second` and `third` have.
std::uint64_t count_within(const std::uint64_t* words, const std::uint64_t* first,
                           const std::uint64_t* second, const std::uint64_t* third, std::size_t count);

/// A bit for each row; row i is bit i % 64 of word i / 64. Bits past size() are zero.
class Bitmap {
 public:
  Bitmap() = default;
  explicit Bitmap(std::size_t size, bool value = false);

  /// Sets the bits for which `test(i)` holds.
  template <class Test>
  static Bitmap where(std::size_t size, Test&& test) {
    Bitmap result(size);
    for (std::size_t first = 0; first < size; first += 64) {
      const std::size_t count = size - first < 64 ? size - first : 64;
      std::uint64_t word = 0;
      for (std::size_t bit = 0; bit < count; ++bit) word |= std::uint64_t{test(first + bit)} << bit;
      result.words_[first / 64] = word;
    }
    return result;
  }

  std::size_t size() const { return size_; }
  std::size_t word_count() const { return words_.size(); }
  const std::uint64_t* words() const { return words_.data(); }
  std::uint64_t* words() { return words_.data(); }

  bool test(std::size_t i) const { return ((words_[i / 64] >> (i % 64)) & 1) != 0; }
  void set(std::size_t i) { words_[i / 64] |= std::uint64_t{1} << (i % 64); }
  void reset(std::size_t i) { words_[i / 64] &= ~(std::uint64_t{1} << (i % 64)); }
  void append(const Bitmap& more);

  std::uint64_t count() const { return count_bits(words(), word_count()); }
  bool any() const;

  /// The other side has the same size.
  Bitmap& operator&=(const Bitmap& other);
  Bitmap& operator|=(const Bitmap& other);
  /// Clears the bits that `other` has.
  Bitmap& operator-=(const Bitmap& other);
  Bitmap operator~() const;
  friend Bitmap operator&(Bitmap left, const Bitmap& right) { return std::move(left &= right); }
  friend Bitmap operator|(Bitmap left, const Bitmap& right) { return std::move(left |= right); }
  friend Bitmap operator-(Bitmap left, const Bitmap& right) { return std::move(left -= right); }
  friend bool operator==(const Bitmap&, const Bitmap&) = default;

  /// Calls `visit` with the index of each set bit, ascending.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (std::size_t word = 0; word < words_.size(); ++word) {
      for (std::uint64_t rest = words_[word]; rest != 0; rest &= rest - 1) {
        visit(word * 64 + static_cast<std::size_t>(std::countr_zero(rest)));
      }
    }
  }
  std::vector<std::size_t> indices() const;

 private:
  void clear_tail();

  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
};

inline std::uint64_t count_both(const Bitmap& left, const Bitmap& right) {
  return count_both(left.words(), right.words(), left.word_count());
}

}  // namespace satbo::log
