// Frames only ever move on, so each aggregate takes a row in once and lets it go once.
#include <algorithm>
#include <unordered_map>

#include "log/windows/sequence.hpp"

namespace satbo::log {
namespace {

using rules::Aggregate;

class Aggregator {
 public:
  Aggregator(const rules::Window& window, const Sequence& sequence, const Series& values)
      : window_(window),
        values_(values),
        rows_(sequence.rows()),
        spans_(sequence.spans(window.frame)),
        results_(rows_.size(), Series::kNull) {}

  Column run() {
    switch (window_.function) {
      case Aggregate::Count: count(); break;
      case Aggregate::CountDistinct: count_distinct(); break;
      case Aggregate::Average:
      case Aggregate::Sum: return sum();
      case Aggregate::Min:
      case Aggregate::Max: extremes(); break;
      case Aggregate::Lag: lag(); break;
    }
    return window_.counts() ? Series().column_of(std::move(results_), rules::Type::Number)
                            : values_.column_of(std::move(results_), window_.operand->type);
  }

 private:
  std::int64_t code_at(std::uint32_t place) const { return values_.codes[rows_[place]]; }

  /// Calls `change(row, 1 or -1)` as values come and go, and `report(row)` when they are that row's frame.
  template <class Change, class Report>
  void sweep(const Change& change, const Report& report) const {
    const auto move = [&](std::uint32_t place, int sign) {
      if (code_at(place) != Series::kNull) change(rows_[place], sign);
    };
    Sequence::Span held{0, 0};
    for (std::uint32_t own = 0; own < spans_.size(); ++own) {
      const auto [first, last] = spans_[own];
      for (; held.first < std::min(first, held.last); ++held.first) move(held.first, -1);
      held = {first, std::max(first, held.last)};
      for (; held.last < last; ++held.last) move(held.last, 1);
      const bool steps_out = window_.frame.excludes_row && first <= own && own < last;
      if (steps_out) move(own, -1);
      report(rows_[own]);
      if (steps_out) move(own, 1);
    }
  }

  void count() {
    std::int64_t held = 0;
    sweep([&](std::uint32_t, int sign) { held += sign; }, [&](std::uint32_t row) { results_[row] = held; });
  }

  void count_distinct() {
    std::unordered_map<std::int64_t, std::uint32_t> numbers;
    std::vector<std::int64_t> copies(std::max(values_.words.size(), values_.wide.size()));
    Units places = values_.codes;
    if (copies.empty()) {
      for (std::int64_t& code : places) code = numbers.try_emplace(code, numbers.size()).first->second;
      copies.resize(numbers.size());
    }
    std::int64_t distinct = 0;
    sweep(
        [&](std::uint32_t row, int sign) {
          std::int64_t& held = copies[places[row]];
          distinct += held == 0 || held + sign == 0 ? sign : 0;
          held += sign;
        },
        [&](std::uint32_t row) { results_[row] = distinct; });
  }

  Column sum() {
    std::int64_t held = 0;
    if (values_.wide.empty()) {
      rules::Int128 total = 0;
      bool fits = true;
      sweep(
          [&](std::uint32_t row, int sign) {
            held += sign;
            total += sign > 0 ? values_.codes[row] : -values_.codes[row];
          },
          [&](std::uint32_t row) {
            fits = fits && total <= kMaxUnit && total >= -kMaxUnit;
            if (held > 0) results_[row] = static_cast<std::int64_t>(total);
          });
      if (fits) return values_.column_of(std::move(results_), rules::Type::Number);
    }
    held = 0;
    rules::Number total;
    std::vector<rules::Value> totals(rows_.size());
    sweep(
        [&](std::uint32_t row, int sign) {
          held += sign;
          total = total + values_.number(row) * sign;
        },
        [&](std::uint32_t row) { totals[row] = held > 0 ? rules::Value(total) : rules::Value(); });
    return Column::of_values(totals, rules::Type::Number);
  }

  /// Improves each row's result by the best value within `span_of(place)`.
  template <class SpanOf>
  void best_within(const SpanOf& span_of) {
    const auto beats = [least = window_.function == Aggregate::Min](std::int64_t one, std::int64_t other) {
      return least ? one < other : one > other;
    };
    // From `head` on, the places that may yet be the best, best first.
    std::vector<std::uint32_t> rivals;
    std::size_t head = 0;
    std::uint32_t next = 0;
    for (std::uint32_t own = 0; own < spans_.size(); ++own) {
      const Sequence::Span span = span_of(own);
      for (; next < span.last; ++next) {
        if (code_at(next) == Series::kNull) continue;
        while (rivals.size() > head && !beats(code_at(rivals.back()), code_at(next))) rivals.pop_back();
        rivals.push_back(next);
      }
      while (head < rivals.size() && rivals[head] < span.first) ++head;
      if (head == rivals.size()) continue;
      std::int64_t& best = results_[rows_[own]];
      if (best == Series::kNull || beats(code_at(rivals[head]), best)) best = code_at(rivals[head]);
    }
  }

  void extremes() {
    using Span = Sequence::Span;
    if (!window_.frame.excludes_row) return best_within([&](std::uint32_t own) { return spans_[own]; });
    best_within([&](std::uint32_t own) { return Span{spans_[own].first, std::min(spans_[own].last, own)}; });
    best_within([&](std::uint32_t own) {
      return Span{std::max(spans_[own].first, own + 1), spans_[own].last};
    });
  }

  void lag() {
    const bool has_fallback = values_.codes.size() > rows_.size();
    for (std::uint32_t own = 0; own < spans_.size(); ++own) {
      if (spans_[own].first < spans_[own].last) {
        results_[rows_[own]] = code_at(spans_[own].first);
      } else if (has_fallback) {
        results_[rows_[own]] = values_.codes[rows_.size() + rows_[own]];
      }
    }
  }

  const rules::Window& window_;
  const Series& values_;
  const std::vector<std::uint32_t>& rows_;
  std::vector<Sequence::Span> spans_;
  Units results_;
};

}  // namespace

Column aggregate(const rules::Window& window, const Sequence& sequence, const Series& values) {
  return Aggregator(window, sequence, values).run();
}

}  // namespace satbo::log
