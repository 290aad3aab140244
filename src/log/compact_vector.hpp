#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <vector>

namespace satbo::log {

/// Unsigned numbers, in only as many bytes each as the largest needs. A log can have as many groups as rows,
/// and their codes and sizes are nearly always small.
template <class T>
class CompactVector {
 public:
  struct Iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = T;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = T;

    T operator*() const { return (*numbers)[index]; }
    Iterator& operator++() {
      ++index;
      return *this;
    }
    Iterator operator++(int) { return {numbers, index++}; }
    bool operator==(const Iterator&) const = default;

    const CompactVector* numbers;
    std::size_t index;
  };

  std::size_t size() const { return low_.size(); }
  bool empty() const { return low_.empty(); }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }
  bool operator==(const CompactVector&) const = default;

  T operator[](std::size_t index) const {
    std::uint64_t number = low_[index];
    for (std::size_t i = 0; i < higher_.size(); ++i)
      number |= std::uint64_t{higher_[i][index]} << (8 * i + 8);
    return static_cast<T>(number);
  }

  void push_back(T number) { append({&number, 1}); }

  void append(std::span<const T> numbers) {
    std::uint64_t bits = 0;
    for (const T number : numbers) bits |= number;
    while (higher_.size() + 1 < sizeof(T) && bits >> (8 * higher_.size() + 8) != 0)
      higher_.emplace_back(size());
    for (std::size_t byte = 0; byte <= higher_.size(); ++byte) {
      std::vector<std::uint8_t>& plane = byte == 0 ? low_ : higher_[byte - 1];
      plane.resize(plane.size() + numbers.size());
      std::uint8_t* out = plane.data() + plane.size() - numbers.size();
      for (const T number : numbers) *out++ = static_cast<std::uint8_t>(number >> (8 * byte));
    }
  }

 private:
  /// The lowest byte of every number, then the next byte of every number, and so on.
  std::vector<std::uint8_t> low_;
  std::vector<std::vector<std::uint8_t>> higher_;
};

}  // namespace satbo::log
