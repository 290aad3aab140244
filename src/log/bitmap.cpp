#include "log/bitmap.hpp"

#include <algorithm>

namespace satbo::log {

Bitmap::Bitmap(std::size_t size, bool value) : size_(size), words_((size + 63) / 64, value ? ~0ULL : 0) {
  clear_tail();
}

void Bitmap::clear_tail() {
  if (size_ % 64 != 0) words_.back() &= (std::uint64_t{1} << (size_ % 64)) - 1;
}

void Bitmap::append(const Bitmap& more) {
  const std::size_t shift = size_ % 64;
  for (const std::uint64_t word : more.words_) {
    if (shift != 0) words_.back() |= word << shift;
    words_.push_back(shift == 0 ? word : word >> (64 - shift));
  }
  size_ += more.size_;
  words_.resize((size_ + 63) / 64);
}

bool Bitmap::any() const {
  return std::ranges::any_of(words_, [](std::uint64_t word) { return word != 0; });
}

Bitmap& Bitmap::operator&=(const Bitmap& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
  return *this;
}

Bitmap& Bitmap::operator|=(const Bitmap& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  return *this;
}

Bitmap& Bitmap::operator-=(const Bitmap& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] &= ~other.words_[i];
  return *this;
}

Bitmap Bitmap::operator~() const {
  return Bitmap(size_, true) - *this;
}

std::vector<std::size_t> Bitmap::indices() const {
  std::vector<std::size_t> result;
  result.reserve(count());
  for_each([&](std::size_t i) { result.push_back(i); });
  return result;
}

}  // namespace satbo::log
