#include "audit/survey/hours.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;

namespace {

struct Cycle {
  rules::DatePart part;
  const char* name;
  int first;
  int slots;
  std::int64_t seconds;
};

constexpr Cycle kHoursOfADay{rules::DatePart::Hour, "hour", 0, 24, rules::kSecondsPerDay};
constexpr Cycle kDaysOfAWeek{rules::DatePart::IsoDayOfWeek, "isodow", 1, 7, 7 * rules::kSecondsPerDay};
/// What turns up in fewer days or weeks than this belongs to those dates, and says nothing of the cycle.
constexpr std::size_t kLeastTurns = 4;
constexpr std::size_t kMostWindows = 3;
/// Rows come in bursts, so they count for less than if each were drawn alone.
constexpr double kBurstDiscount = 2;

/// Slots in a row, which may run over the cycle's end.
struct Window {
  int start;
  int length;

  bool operator==(const Window&) const = default;
  bool operator<(const Window& other) const {
    return std::pair(start, length) < std::pair(other.start, other.length);
  }
};

/// Rows by slot, and the turns of the cycle in which they lie.
struct SlotRows {
  std::vector<double> rows;
  std::set<std::int64_t> turns;

  void add(const SlotRows& other) {
    std::ranges::transform(rows, other.rows, rows.begin(), std::plus());
    turns.insert(other.turns.begin(), other.turns.end());
  }
  double total() const { return std::accumulate(rows.begin(), rows.end(), 0.0); }
};

class WindowSearch {
 public:
  WindowSearch(const Axis& time, const Cycle& cycle)
      : cycle_(cycle), slots_(time.sample.size(), -1), turns_(slots_.size()) {
    for (std::size_t row = 0; row < slots_.size(); ++row) {
      if (std::isnan(time.sample[row])) continue;
      const auto seconds = static_cast<std::int64_t>(std::floor(time.sample[row]));
      slots_[row] = static_cast<int>(extract_part(cycle.part, seconds)) - cycle.first;
      turns_[row] = seconds / cycle.seconds;
    }
  }

  /// Notes the axis's most surprising window.
  void examine(const Axis& axis, double needed) {
    const SlotRows none{std::vector<double>(cycle_.slots)};
    std::vector<SlotRows> by_code(axis.code_count(), none);
    for (std::size_t row = 0; row < slots_.size(); ++row) {
      if (slots_[row] < 0) continue;
      SlotRows& spread = by_code[axis.codes[row]];
      ++spread.rows[slots_[row]];
      if (spread.turns.size() < kLeastTurns) spread.turns.insert(turns_[row]);
    }
    SlotRows all = none;
    for (const SlotRows& spread : by_code) all.add(spread);
    std::pair<double, Window> best{needed, {}};
    SlotRows tail = none;
    for (Code code = axis.code_count(); code-- > 0;) {
      if (code > 0) tail.add(by_code[code]);
      best = std::max(best, emptiest(all, axis.has_bounds() && code > 0 ? tail : by_code[code]));
    }
    if (best.second.length > 0) found_[best.second] = std::max(found_[best.second], best.first);
  }

  void add_best(const Expr& time, std::vector<Expr>& conditions) const {
    std::vector<std::pair<Window, double>> windows(found_.begin(), found_.end());
    std::ranges::stable_sort(windows, std::greater(), &std::pair<Window, double>::second);
    windows.resize(std::min(windows.size(), kMostWindows));
    const Expr slot = make(Op::Extract, rules::Type::Number,
                           {rules::literal(std::string(cycle_.name), rules::Type::Text), time});
    for (const auto& [window, surprise] : windows) {
      const bool wraps = window.start + window.length > cycle_.slots;
      const int low = cycle_.first + (wraps ? window.start + window.length - cycle_.slots : window.start);
      const int high = cycle_.first + (wraps ? window.start : window.start + window.length) - 1;
      conditions.push_back(low == high ? one_of(slot, {rules::Number(low)}, wraps)
                                       : make(Op::Between, rules::Type::Boolean,
                                              {slot, rules::number(low), rules::number(high)}, wraps));
    }
  }

 private:
  std::pair<double, Window> emptiest(const SlotRows& all, const SlotRows& marked) const {
    std::pair<double, Window> best{0, {}};
    for (int start = 0; start < cycle_.slots && marked.turns.size() >= kLeastTurns; ++start) {
      double rows = 0;
      int length = 0;
      for (int step = 0; all.rows[start] > 0 && marked.rows[(start + step) % cycle_.slots] == 0; ++step) {
        const double more = all.rows[(start + step) % cycle_.slots];
        rows += more;
        if (more > 0) length = step + 1;
      }
      if (length > 0)
        best =
            std::max(best, {surprise(all.total(), marked.total(), rows) / kBurstDiscount, {start, length}});
    }
    return best;
  }

  const Cycle& cycle_;
  /// For each row of the sample; -1 where it has no time.
  std::vector<int> slots_;
  std::vector<std::int64_t> turns_;
  std::map<Window, double> found_;
};

}  // namespace

std::vector<Expr> telling_times(const std::vector<Axis>& axes, const Axis& time) {
  std::vector<Expr> conditions;
  double regions = 0;
  for (const Axis& axis : axes) regions += axis.code_count();
  for (const Cycle* cycle : {&kHoursOfADay, &kDaysOfAWeek}) {
    if (!is_time(time.field.type) || (cycle == &kHoursOfADay && time.field.type == rules::Type::Date))
      continue;
    WindowSearch search(time, *cycle);
    for (const Axis& axis : axes) {
      if (!axis.is_label && (axis.has_bounds() || axis.role == Role::Category))
        search.examine(axis, surprise_needed(regions * cycle->slots * cycle->slots));
    }
    search.add_best(time.subject(), conditions);
  }
  return conditions;
}

}  // namespace satbo::audit
