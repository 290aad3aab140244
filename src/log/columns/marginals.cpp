// Each thread counts keys in a hash table of its own. Sums don't depend on which thread took which block.
#include <list>
#include <mutex>
#include <utility>

#include "log/block_log.hpp"
#include "log/columns/block_evaluator.hpp"
#include "log/columns/hashing.hpp"
#include "log/marginal_keys.hpp"

namespace satbo::log {
namespace {

class KeyCounter {
 public:
  void add(std::uint64_t key, Count rows) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = scramble(key) & mask;
    while (slots_[at].second > 0 && slots_[at].first != key) at = (at + 1) & mask;
    slots_[at].first = key;
    const bool is_new = slots_[at].second == 0;
    slots_[at].second += rows;
    if (is_new && 2 * ++used_ > slots_.size()) grow();
  }

  KeyCounts take() {
    std::erase_if(slots_, [](const auto& slot) { return slot.second == 0; });
    return std::move(slots_);
  }

 private:
  void grow() {
    const KeyCounts old = std::exchange(slots_, KeyCounts(2 * slots_.size()));
    used_ = 0;
    for (const auto& [key, rows] : old) {
      if (rows > 0) add(key, rows);
    }
  }

  KeyCounts slots_ = KeyCounts(64);
  std::size_t used_ = 0;
};

/// One for each segment and set, so that the one in use stays in the cache.
using KeyCounters = std::vector<KeyCounter>;

void count_keys(const MarginalQuery& query, const std::vector<std::vector<Code>>& codes,
                const std::vector<Bitmap>& segments, KeyCounters& counters) {
  std::vector<std::uint64_t> keys;
  for (std::size_t set = 0; set < query.sets.size(); ++set) {
    const std::vector<std::uint64_t> weights = key_weights(query, set);
    keys.assign(segments[0].size(), 0);
    for (std::size_t part = 0; part < weights.size(); ++part) {
      const std::vector<Code>& own = codes[query.sets[set][part]];
      for (std::size_t row = 0; row < keys.size(); ++row) keys[row] += own[row] * weights[part];
    }
    for (std::size_t segment = 0; segment < segments.size(); ++segment) {
      const std::size_t place = segment * query.sets.size() + set;
      segments[segment].for_each([&](std::size_t row) { counters[place].add(place + keys[row], 1); });
    }
  }
}

}  // namespace

std::vector<Groups> BlockLog::marginals(const MarginalQuery& query) {
  if (query.groupings() == 0) return {};
  Program program;
  const std::size_t where = program.add(query.where);
  const std::vector<std::size_t> segments = program.add_all(query.segments);
  std::vector<std::size_t> subjects;
  subjects.reserve(query.dimensions.size());
  for (const Dimension& dimension : query.dimensions) subjects.push_back(program.add(dimension.subject));
  std::mutex mutex;
  std::list<KeyCounters> idle;
  pass(
      [&](const BlockPtr& block) {
        BlockEvaluator evaluator(program, *block);
        const Bitmap rows = evaluator.matches(where);
        std::vector<Bitmap> members;
        members.reserve(segments.size());
        for (const std::size_t segment : segments) members.push_back(evaluator.matches(segment, rows));
        std::vector<std::vector<Code>> codes;
        codes.reserve(subjects.size());
        for (std::size_t i = 0; i < subjects.size(); ++i)
          codes.push_back(evaluator.codes(subjects[i], query.dimensions[i], rows));
        std::list<KeyCounters> own;
        std::unique_lock lock(mutex);
        if (idle.empty()) idle.emplace_back(query.groupings());
        own.splice(own.end(), idle, idle.begin());
        lock.unlock();
        count_keys(query, codes, members, own.front());
        lock.lock();
        idle.splice(idle.end(), own);
        return Commit();
      },
      nullptr);
  KeyCounts counts;
  for (KeyCounters& counters : idle) {
    for (KeyCounter& counter : counters) std::ranges::copy(counter.take(), std::back_inserter(counts));
  }
  return groups_of_keys(query, std::move(counts));
}

}  // namespace satbo::log
