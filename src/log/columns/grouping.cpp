// A row's codes are packed into a key of a few words, and rows with equal keys are merged in a hash table.
// Blocks are coded in parallel and merged in order, so the groups don't depend on the number of threads.
#include <algorithm>
#include <bit>

#include "log/block_log.hpp"
#include "log/columns/block_evaluator.hpp"
#include "log/columns/hashing.hpp"

namespace satbo::log {
namespace {

/// Where each dimension's code sits in a key.
struct KeyLayout {
  struct Part {
    std::size_t word;
    int shift;
    int bits;
  };

  explicit KeyLayout(const std::vector<Dimension>& dimensions) {
    int used = 0;
    for (const Dimension& dimension : dimensions) {
      const auto bits = static_cast<int>(std::bit_width(dimension.code_count() - 1));
      if (used + bits > 64) {
        ++words;
        used = 0;
      }
      parts.push_back({words - 1, used, bits});
      used += bits;
    }
  }

  std::vector<Part> parts;
  std::size_t words = 1;
};

/// What a block adds to the groups.
struct KeyedRows {
  std::vector<std::size_t> rows;
  /// For every row of the block.
  std::vector<std::uint64_t> keys;
  /// For each of `rows`.
  std::vector<std::uint32_t> hashes;
  std::vector<Bitmap> conditions;
};

struct TooManyGroups {};

class GroupMerger {
 public:
  GroupMerger(const KeyLayout& layout, std::size_t conditions) : layout_(layout) {
    groups_.counts.resize(conditions);
  }

  void add(const KeyedRows& block) {
    constexpr std::size_t kLookAhead = 16;
    for (std::size_t i = 0; i < block.rows.size(); ++i) {
      if (i + kLookAhead < block.rows.size())
        __builtin_prefetch(&slots_[block.hashes[i + kLookAhead] & mask()]);
      const std::size_t row = block.rows[i];
      const std::size_t group = find(&block.keys[row * layout_.words], block.hashes[i]);
      ++sizes_[group];
      for (std::size_t c = 0; c < block.conditions.size(); ++c) {
        groups_.counts[c][groups_.rows.size() + group] += block.conditions[c].test(row) ? 1 : 0;
      }
    }
  }

  std::size_t size() const { return groups_.rows.size() + key_count(); }

  Groups finish() {
    unpack_keys();
    return std::move(groups_);
  }

 private:
  /// Past this many, a table that hardly merges costs more in cache misses than it saves. A new one is begun.
  static constexpr std::size_t kMostKeys = std::size_t{1} << 20;

  struct Slot {
    std::uint32_t hash = 0;
    /// The key's number plus one; 0 where free.
    std::uint32_t key = 0;
  };

  std::size_t mask() const { return slots_.size() - 1; }
  std::size_t key_count() const { return sizes_.size(); }

  std::size_t find(const std::uint64_t* key, std::uint32_t hash) {
    if (key_count() * 2 == slots_.size()) make_room();
    std::size_t at = hash & mask();
    for (; slots_[at].key != 0; at = (at + 1) & mask()) {
      if (slots_[at].hash != hash) continue;
      const std::uint64_t* known = &keys_[(slots_[at].key - 1) * layout_.words];
      std::uint64_t difference = 0;
      for (std::size_t word = 0; word < layout_.words; ++word) difference |= key[word] ^ known[word];
      if (difference == 0) return slots_[at].key - 1;
    }
    keys_.insert(keys_.end(), key, key + layout_.words);
    sizes_.push_back(0);
    for (std::vector<Count>& counts : groups_.counts) counts.push_back(0);
    slots_[at] = {hash, static_cast<std::uint32_t>(key_count())};
    return key_count() - 1;
  }

  void make_room() {
    if (key_count() == kMostKeys) {
      unpack_keys();
      std::ranges::fill(slots_, Slot());
      return;
    }
    std::vector<Slot> old(slots_.size() * 2);
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.key == 0) continue;
      std::size_t at = slot.hash & mask();
      while (slots_[at].key != 0) at = (at + 1) & mask();
      slots_[at] = slot;
    }
  }

  void unpack_keys() {
    groups_.codes.resize(layout_.parts.size());
    std::vector<Code> codes(key_count());
    for (std::size_t d = 0; d < layout_.parts.size(); ++d) {
      const auto [word, shift, bits] = layout_.parts[d];
      for (std::size_t key = 0; key < codes.size(); ++key) {
        codes[key] = static_cast<Code>((keys_[key * layout_.words + word] >> shift) & ((1U << bits) - 1));
      }
      groups_.codes[d].append(codes);
    }
    groups_.rows.append(sizes_);
    sizes_.clear();
    keys_.clear();
  }

  const KeyLayout& layout_;
  Groups groups_;
  /// Of the groups that are still open to more rows.
  std::vector<std::uint64_t> keys_;
  std::vector<Count> sizes_;
  std::vector<Slot> slots_ = std::vector<Slot>(1024);
};

}  // namespace

std::optional<Groups> BlockLog::group(const GroupQuery& query) {
  Program program;
  const std::size_t where = program.add(query.where);
  const std::vector<std::size_t> conditions = program.add_all(query.conditions);
  std::vector<std::size_t> subjects;
  subjects.reserve(query.dimensions.size());
  for (const Dimension& dimension : query.dimensions) subjects.push_back(program.add(dimension.subject));
  const KeyLayout layout(query.dimensions);
  GroupMerger merger(layout, conditions.size());

  const auto work = [&](const BlockPtr& block) -> Commit {
    BlockEvaluator evaluator(program, *block);
    const Bitmap rows = evaluator.matches(where);
    KeyedRows keyed{rows.indices(), std::vector<std::uint64_t>(rows.size() * layout.words)};
    for (std::size_t d = 0; d < subjects.size(); ++d) {
      std::uint64_t* word = keyed.keys.data() + layout.parts[d].word;
      for (const std::size_t stride = layout.words;
           const std::uint64_t code : evaluator.codes(subjects[d], query.dimensions[d], rows)) {
        *word |= code << layout.parts[d].shift;
        word += stride;
      }
    }
    keyed.hashes.reserve(keyed.rows.size());
    for (const std::size_t row : keyed.rows) {
      std::uint64_t hash = 0;
      for (std::size_t word = 0; word < layout.words; ++word)
        hash = scramble(hash ^ keyed.keys[row * layout.words + word]);
      keyed.hashes.push_back(static_cast<std::uint32_t>(hash));
    }
    for (const std::size_t condition : conditions)
      keyed.conditions.push_back(evaluator.matches(condition, rows));
    return [&, keyed = std::move(keyed)] {
      merger.add(keyed);
      if (merger.size() > query.limit) throw TooManyGroups();
    };
  };
  try {
    pass(work, nullptr);
  } catch (const TooManyGroups&) {
    return std::nullopt;
  }
  return merger.finish();
}

}  // namespace satbo::log
