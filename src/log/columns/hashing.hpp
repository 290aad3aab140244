#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace satbo::log {

/// Spreads the bits, and never maps two numbers to one.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 32)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 29)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 32);
}

template <class Word>
Word load(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

}  // namespace satbo::log
