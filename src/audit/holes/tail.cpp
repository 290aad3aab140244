#include "audit/holes/tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "audit/holes/histogram_index.hpp"
#include "audit/holes/surprise.hpp"
#include "audit/survey/ladder.hpp"

namespace satbo::audit {

using rules::Number;

namespace {

constexpr double kHalfRung = 1.122;

/// Of the bins `first` to `last`, which may reach past either end.
double rows_in(const std::vector<double>& counts, std::ptrdiff_t first, std::ptrdiff_t last) {
  first = std::max<std::ptrdiff_t>(first, 0);
  last = std::min(last, std::ssize(counts) - 1);
  return first > last ? 0 : std::accumulate(counts.begin() + first, counts.begin() + last + 1, 0.0);
}

Number rung_not_below(const Number& value) {
  if (value == 0) return 0;
  return value > 0 ? rung_value(rung_at_or_above(value)) : -rung_value(rung_at_or_below(-value));
}

}  // namespace

Tail::Tail(const Axis& axis, int direction) : axis_(axis), direction_(direction) {
  const auto last = static_cast<Code>(axis.code_count() - 1);
  for (Code i = 1; i <= last; ++i) {
    const auto code = static_cast<Code>(direction > 0 ? i : last + 1 - i);
    if (!axis.members[code] || (axis.role == Role::Steps && !Axis::is_point(code))) continue;
    const bool open = !Axis::is_point(code) && i == last;
    const auto end = static_cast<Code>(Axis::is_point(code) ? code : code + direction);
    Number edge = std::get<Number>(open ? *axis.members[code] : axis.point(end)) * direction;
    if (axis.role == Role::Amount) edge = rung_not_below(edge).floor(axis.field.scale.value_or(18));
    // Zero has a bin to itself, to tell "never zero" from "never negative".
    if (bins_.empty() || bins_.back().edge != edge || edge == 0)
      bins_.push_back({{}, edge, std::abs(edge.to_double())});
    bins_.back().codes.push_back(code);
  }
}

Tail::Counts Tail::count(const Histogram& rows) const {
  Counts counts;
  counts.reserve(bins_.size());
  for (const Bin& bin : bins_) counts.push_back(static_cast<double>(total(rows, bin.codes)));
  return counts;
}

std::optional<std::size_t> Tail::last_bin(const Counts& counts, Count spare) const {
  std::optional<std::ptrdiff_t> last;
  double beyond = 0;
  for (std::ptrdiff_t bin = std::ssize(counts) - 1; bin >= 0 && beyond <= static_cast<double>(spare); --bin) {
    if (counts[bin] == 0) continue;
    // A natural tail is never cut: only strays across zero, far out, or past a cliff.
    if (!last || (bins_[bin].edge <= 0 && bins_[*last].edge > 0) || counts[bin] >= 20 * beyond ||
        (bins_[bin].edge > 0 && bins_[*last].size > 3 * bins_[bin].size &&
         rows_in(counts, bin + 1, bin + 4) == 0)) {
      last = bin;
    }
    beyond += counts[bin];
  }
  return last;
}

double Tail::abruptness(const Counts& counts, const std::vector<Counts>& parents, std::size_t last) const {
  const auto end = static_cast<std::ptrdiff_t>(last);
  const std::ptrdiff_t widest = axis_.role == Role::Steps ? 1 : 3;
  double missed = 0;
  for (std::ptrdiff_t width = 1; width <= widest; ++width) {
    const double near = rows_in(counts, end - width + 1, end);
    const double decay =
        std::min(1.0, near / std::max(1.0, rows_in(counts, end - 2 * width + 1, end - width)));
    missed = std::max(missed, near * decay * decay);
  }
  if (parents.empty() || bins_[last].edge <= 0) return missed;
  // Or the wider traffic goes on past the edge, where these rows keep pace with it right up to there.
  const double near = rows_in(counts, end - widest + 1, end);
  const double before = rows_in(counts, end - 2 * widest + 1, end - widest);
  double against_parents = HUGE_VAL;
  for (const Counts& parent : parents) {
    const double wider_near = rows_in(parent, end - widest + 1, end);
    const double wider_before = rows_in(parent, end - 2 * widest + 1, end - widest);
    const double wider_beyond = rows_in(parent, end + 1, end + widest);
    if (2 * near * wider_before < before * wider_near) return missed;
    against_parents = std::min(against_parents, 1 + surprise(wider_near + wider_beyond, wider_beyond, near));
  }
  return std::max(missed, against_parents);
}

Number Tail::extrapolate(const Counts& counts, std::size_t last) const {
  double rows = 0;
  double log_sum = 0;
  double base = bins_[last].size;
  for (std::size_t bin = last + 1; bin-- > 0 && bins_[bin].edge > 0 && rows < kRowsInFit;) {
    if (counts[bin] == 0) continue;
    base = bins_[bin].size / (kHalfRung * kHalfRung);
    rows += counts[bin];
    log_sum += counts[bin] * std::log(bins_[bin].size / kHalfRung);
  }
  // Hill's estimate, drawn towards a moderately heavy tail where rows are few.
  const double spread = std::min(1.5, (log_sum - rows * std::log(base) + 0.7) / (rows + 1));
  const double least = bins_[last].size * (rows < kRowsInFit ? 2 : 1.2);
  const double fitted = base * std::pow(rows / kRowsExpectedBeyond, spread) / kHalfRung;
  return rung_value(rung_at_or_above(std::clamp(fitted, least, 100 * bins_[last].size)));
}

std::optional<Number> Tail::pile_at(const Histogram& rows, const Counts& counts, std::size_t last) const {
  const std::vector<Code>& codes = bins_[last].codes;
  const auto outermost =
      std::find_if(codes.rbegin(), codes.rend(), [&](Code code) { return rows[code] > 0; });
  if (!Axis::is_point(*outermost)) return std::nullopt;
  const Number value = std::get<Number>(axis_.point(*outermost)) * direction_;
  const auto pile = static_cast<double>(rows[*outermost]);
  // Only a round number is somebody's decision. Any other is a price, which will change.
  const bool is_round = round_up(value) == value && value.abs() >= axis_.field.step() * 100;
  const bool is_full = axis_.unit == Unit::Percent && value == 100;
  return (is_round || is_full) && pile >= kRowsInPile && pile >= kShareInPile * counts[last]
             ? std::optional(value)
             : std::nullopt;
}

Region Tail::beyond(Number bound, bool includes_bound) const {
  if (axis_.field.scale) bound = bound.ceil(*axis_.field.scale);
  Region region{direction_ > 0 ? Region::Shape::Above : Region::Shape::Below, bound * direction_,
                includes_bound};
  const auto last = static_cast<Code>(axis_.code_count() - 1);
  for (Code code = 1; code <= last; ++code) {
    const auto start = static_cast<Code>(Axis::is_point(code) ? code : code - direction_);
    if (start == 0 || start > last) continue;
    const Number from = std::get<Number>(axis_.point(start)) * direction_;
    const bool outermost = code == (direction_ > 0 ? last : 1);
    if (outermost || from > bound || (from == bound && (includes_bound || !Axis::is_point(code))))
      region.codes.push_back(code);
  }
  return region;
}

std::optional<Region> Tail::find(const Histogram& rows, const std::vector<const Histogram*>& parents,
                                 Count spare) const {
  const Counts counts = count(rows);
  const std::optional<std::size_t> last = last_bin(counts, spare);
  if (!last) return std::nullopt;
  const auto end = static_cast<std::ptrdiff_t>(*last);
  std::vector<Counts> wider;
  for (const Histogram* parent : parents) {
    wider.push_back(count(*parent));
    if (rows_in(wider.back(), end + 1, std::ssize(counts)) < 2) return std::nullopt;
  }
  const Bin& bin = bins_[*last];
  const bool enough_rows = parents.empty() || rows_in(counts, 0, end) >= kRowsForConditionalLimit;
  const double rows_missed = enough_rows && bin.edge != 0 ? abruptness(counts, wider, *last) : 0;
  const bool sharp = rows_missed >= kRowsMissed;
  Region region;
  // The dearest of a few prices or rates will be raised, where the most of a few instalments will not.
  const bool is_exact = axis_.role == Role::Steps && (axis_.unit == Unit::Count || bin.edge.is_whole());
  const Number close = is_exact ? bin.edge : round_up(bin.edge + bin.edge.abs() / 10);
  if (sharp && (bin.edge > 0 || close < -axis_.field.step())) {
    const std::optional<Number> pile = pile_at(rows, counts, *last);
    region = beyond(pile.value_or(close), false);
    region.piled = pile.has_value();
    region.sharp = true;
    region.rows_missed = rows_missed;
  } else if (bin.edge > 0) {
    if (!enough_rows) return std::nullopt;
    region = beyond(extrapolate(counts, *last), false);
  } else {
    region = beyond(0, sharp || bin.edge <= axis_.field.step() * -10);
  }
  const bool is_new =
      std::ranges::all_of(parents, [&](const Histogram* parent) { return total(*parent, region.codes) > 0; });
  return is_new ? std::optional(std::move(region)) : std::nullopt;
}

}  // namespace satbo::audit
