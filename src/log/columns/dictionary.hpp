#pragma once

#include <string_view>
#include <vector>

#include "log/columns/hashing.hpp"

namespace satbo::log {

/// Numbers texts in the order in which they are first seen. The texts must outlive it.
class Dictionary {
 public:
  std::uint32_t code_of(std::string_view word) {
    const Key key = key_of(word);
    const std::uint64_t hash = hash_of(word, key);
    for (std::size_t at = hash >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at] == 0) return add({word, key, hash}, at);
      const Entry& entry = entries_[slots_[at] - 1];
      if (entry.key == key && entry.word.size() == word.size() && (word.size() <= 16 || entry.word == word)) {
        return slots_[at] - 1;
      }
    }
  }

 private:
  /// With its length, this tells any text of up to 16 bytes from any other.
  struct Key {
    std::uint64_t head;
    std::uint64_t tail;
    bool operator==(const Key&) const = default;
  };
  struct Entry {
    std::string_view word;
    Key key;
    std::uint64_t hash;
  };

  static Key key_of(std::string_view word) {
    const char* bytes = word.data();
    const std::size_t size = word.size();
    if (size >= 8) return {load<std::uint64_t>(bytes), load<std::uint64_t>(bytes + size - 8)};
    if (size >= 4) return {load<std::uint32_t>(bytes), load<std::uint32_t>(bytes + size - 4)};
    if (size == 0) return {};
    const auto byte = [bytes](std::size_t at) -> std::uint64_t { return load<std::uint8_t>(bytes + at); };
    return {byte(0) | byte(size / 2) << 8, byte(size - 1)};
  }

  static std::uint64_t hash_of(std::string_view word, Key key) {
    std::uint64_t hash = key.head * 0x9e3779b97f4a7c15ULL + word.size();
    for (std::size_t at = 8; at + 8 < word.size(); at += 8) {
      hash = scramble(hash) ^ load<std::uint64_t>(word.data() + at);
    }
    return ((hash ^ (hash >> 32)) + key.tail) * 0xbf58476d1ce4e5b9ULL;
  }

  std::uint32_t add(const Entry& entry, std::size_t slot) {
    entries_.push_back(entry);
    const auto count = static_cast<std::uint32_t>(entries_.size());
    slots_[slot] = count;
    if (count * 4 > slots_.size()) grow();
    return count - 1;
  }

  void grow() {
    shift_ -= 3;
    slots_.assign(slots_.size() * 8, 0);
    for (std::uint32_t code = 0; code < entries_.size(); ++code) {
      std::size_t at = entries_[code].hash >> shift_;
      while (slots_[at] != 0) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = code + 1;
    }
  }

  int shift_ = 64 - 9;
  /// A code plus one; 0 where free.
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(std::size_t{1} << 9);
  std::vector<Entry> entries_;
};

}  // namespace satbo::log
