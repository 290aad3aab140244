// Each field is one job. Its values are counted in a table keyed by their hashes; when that fills, only
// hashes with one more leading zero are kept, so it holds a known share of the distinct values (adaptive
// sampling).
#include <algorithm>
#include <unordered_map>

#include "log/block_log.hpp"
#include "log/columns/block_evaluator.hpp"
#include "log/columns/hashing.hpp"

namespace satbo::log {
namespace {

class FieldProfiler {
 public:
  explicit FieldProfiler(rules::Type type) : type_(type) {}

  void add(const Column& column, const Bitmap& among) {
    const Bitmap rows = column.present() & among;
    if (!rows.any()) return;
    profile_.present += rows.count();
    if (column.is_wide()) return add_wide(column, rows);
    const Units units = column.unpack();
    const std::int64_t factor = kPowersOfTen[kFinest - column.scale()];
    const auto hash = [&](std::int64_t unit) {
      if (type_ == rules::Type::Text) return std::hash<std::string_view>()(column.words()[unit]);
      return hash_units(rules::Int128{unit} * factor);
    };
    std::int64_t low = column.high();
    std::int64_t high = column.low();
    const auto note = [&](std::size_t row, Count count) {
      low = std::min(low, units[row]);
      high = std::max(high, units[row]);
      tally({hash(units[row]), count}, column, row);
    };
    if (const auto range = static_cast<std::size_t>(column.high() - column.low()); range < units.size()) {
      std::vector<std::pair<std::uint32_t, std::uint32_t>> seen(range + 1);  // A count, and a row.
      rows.for_each([&, first = column.low()](std::size_t row) {
        auto& entry = seen[units[row] - first];
        entry = {entry.first + 1, static_cast<std::uint32_t>(row)};
      });
      for (const auto& [count, row] : seen) {
        if (count > 0) note(row, count);
      }
    } else {
      rows.for_each([&](std::size_t row) { note(row, 1); });
    }
    if (!rules::is_ordered(type_)) return;
    widen(rules::Number::decimal(low, column.scale()));
    widen(rules::Number::decimal(high, column.scale()));
  }

  FieldProfile finish() {
    profile_.distinct = std::min(profile_.present, Count{kept_} << zeros_);
    if (zeros_ > 0 || kept_ > FieldProfile::kMostValues) return profile_;
    for (const Entry& entry : entries_) {
      if (entry.count > 0) profile_.values.emplace_back(first_values_.at(entry.hash), entry.count);
    }
    std::sort(profile_.values.begin(), profile_.values.end());
    return profile_;
  }

 private:
  /// Blocks differ in scale, so numbers are hashed at this one.
  static constexpr std::size_t kFinest = kPowersOfTen.size() - 1;
  static constexpr std::size_t kMostKept = std::size_t{1} << 15;

  struct Entry {
    std::uint64_t hash = 0;
    Count count = 0;
  };

  static std::uint64_t hash_units(rules::Int128 units) {
    return scramble(static_cast<std::uint64_t>(units) +
                    static_cast<std::uint64_t>(units >> 64) * 0x9e3779b97f4a7c15ULL);
  }

  void add_wide(const Column& column, const Bitmap& rows) {
    rows.for_each([&](std::size_t row) {
      const auto number = std::get<rules::Number>(column.value(row, type_));
      rules::Int128 units = 0;
      const bool is_unit =
          kPowersOfTen[kFinest] % number.denominator() == 0 &&
          !__builtin_mul_overflow(number.numerator(), kPowersOfTen[kFinest] / number.denominator(), &units);
      const std::uint64_t hash =
          is_unit ? hash_units(units)
                  : scramble(hash_units(number.numerator()) + 3 * hash_units(number.denominator()));
      tally({hash, 1}, column, row);
      widen(number);
    });
  }

  void widen(const rules::Value& value) {
    if (rules::is_null(profile_.min) || value < profile_.min) profile_.min = value;
    if (rules::is_null(profile_.max) || value > profile_.max) profile_.max = value;
  }

  void tally(const Entry& entry, const Column& column, std::size_t row) {
    if (entry.hash > UINT64_MAX >> zeros_) return;
    if (kept_ <= FieldProfile::kMostValues && !first_values_.contains(entry.hash))
      first_values_.emplace(entry.hash, column.value(row, type_));
    insert(entry);
    if (kept_ * 2 > entries_.size()) make_room();
  }

  void insert(const Entry& entry) {
    std::size_t at = entry.hash & (entries_.size() - 1);
    while (entries_[at].count > 0 && entries_[at].hash != entry.hash) at = (at + 1) & (entries_.size() - 1);
    if (entries_[at].count > 0) {
      entries_[at].count += entry.count;
    } else {
      entries_[at] = entry;
      ++kept_;
    }
  }

  void make_room() {
    const bool full = kept_ > kMostKept;
    zeros_ += full ? 1 : 0;
    std::vector<Entry> old(entries_.size() * (full ? 1 : 4));
    old.swap(entries_);
    kept_ = 0;
    for (const Entry& entry : old) {
      if (entry.count > 0 && entry.hash <= UINT64_MAX >> zeros_) insert(entry);
    }
  }

  rules::Type type_;
  FieldProfile profile_;
  std::vector<Entry> entries_ = std::vector<Entry>(256);
  std::unordered_map<std::uint64_t, rules::Value> first_values_;
  std::size_t kept_ = 0;
  int zeros_ = 0;
};

}  // namespace

Profile BlockLog::profile(const rules::Expr& where) {
  // So many blocks wait until the fields' jobs start: enough to be worth the threads, and a few megabytes.
  constexpr std::size_t kBatch = 64;
  Profile result;
  std::vector<FieldProfiler> profilers;
  for (const rules::Field& field : schema()) profilers.emplace_back(field.type);
  std::vector<std::pair<BlockPtr, Bitmap>> waiting;
  const auto take_in = [&] {
    run_in_order(threads_, profilers.size(), [&](std::size_t field) {
      for (const auto& [block, rows] : waiting) profilers[field].add(block->columns[field], rows);
      return Commit();
    });
    waiting.clear();
  };
  Program program;
  const std::size_t step = program.add(where);
  pass(
      [&](const BlockPtr& block) -> Commit {
        return [&, block, rows = BlockEvaluator(program, *block).matches(step)] {
          result.all_rows += block->size;
          result.rows += rows.count();
          waiting.emplace_back(block, rows);
          if (waiting.size() == kBatch) take_in();
        };
      },
      nullptr);
  take_in();
  for (FieldProfiler& profiler : profilers) result.fields.push_back(profiler.finish());
  return result;
}

}  // namespace satbo::log
