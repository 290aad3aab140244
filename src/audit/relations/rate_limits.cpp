// The ratio of two amounts has a limit if it piles up at one value, ends abruptly, or hardly varies.
#include <algorithm>
#include <set>

#include "audit/relations/guess.hpp"
#include "audit/survey/ladder.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;

namespace {

constexpr std::size_t kMostAmountsOverall = 80;
constexpr std::size_t kMostAmountsUnderCondition = 10;
constexpr std::size_t kRowsInGlance = 400;
/// In units of the last digit: both amounts were rounded, and some systems cut digits off instead.
constexpr int kSlack = 2;
/// The last tenth of the way to a limit.
constexpr double kLastStretch = 0.9;

/// `part <= k * whole`, by size.
class RateLimitGuesser {
 public:
  RateLimitGuesser(Ground& ground, const Axis& part, const Axis& whole)
      : ground_(ground), part_(part), whole_(whole), slack_(kSlack * unit_of(part).to_double()) {}

  void run(const Rows& glance) {
    load(glance);
    if (ratios_.size() < kRowsForConditionalLimit) return;
    const bool proportional = ground_.is_whole && is_proportional();
    if (!proportional &&
        60 * rows_from(kLastStretch * ratios_[2].first) < static_cast<double>(ratios_.size()) + 180)
      return;
    load(ground_.rows);
    const auto strays = static_cast<std::size_t>(exceptions_allowed(static_cast<double>(ratios_.size())));
    if (try_pile(0) || (ground_.is_whole && try_pile(strays))) return;
    const double top = ratios_[0].first;
    const double near = rows_from(kLastStretch * top);
    const double before = rows_from((2 * kLastStretch - 1) * top) - near;
    if (near >= 2 * kLeastSupport && 2 * near >= before && rows_from(0.97 * top) >= kRowsMissed) {
      const Number round = round_up(significant(top, 6));
      const bool is_at_round = round == rung_value(rung_at_or_above(round)) && top > 0.99 * round.to_double();
      if (std::abs(top - 1) > 0.05)
        add(is_at_round ? round : round_up(significant(1.1 * top, 6)), false, 0, true);
    } else if (proportional && top < 1 && top <= 4 * ratios_[ratios_.size() / 2].first) {
      const Number rate = rung_value(rung_at_or_above(1.5 * top));
      if (rate < 1) add(rate, false, 0, false);
    }
  }

 private:
  /// The least that each ratio can have been before rounding, the largest first.
  void load(const Rows& rows) {
    ratios_.clear();
    for (const std::size_t row : rows) {
      const double part = std::abs(part_.sample[row]);
      const double whole = std::abs(whole_.sample[row]);
      if (part > slack_ && whole > 0) ratios_.emplace_back((part - slack_) / whole, row);
    }
    std::ranges::sort(ratios_, std::greater());
  }

  double rows_from(double ratio) const {
    return static_cast<double>(
        std::ranges::partition_point(ratios_, [&](const auto& own) { return own.first >= ratio; }) -
        ratios_.begin());
  }

  bool is_proportional() const {
    const auto spread = [&](const auto& size) {
      std::vector<double> sizes;
      sizes.reserve(ratios_.size());
      for (const auto& entry : ratios_) sizes.push_back(std::abs(size(entry)));
      std::ranges::sort(sizes);
      return std::log(sizes[sizes.size() * 9 / 10] / sizes[sizes.size() / 10]);
    };
    const double own = std::log(ratios_[ratios_.size() / 10].first / ratios_[ratios_.size() * 9 / 10].first);
    return own < 1.5 &&
           own <=
               kProportionalSpread * spread([&](const auto& entry) { return part_.sample[entry.second]; }) &&
           own <=
               kProportionalSpread * spread([&](const auto& entry) { return whole_.sample[entry.second]; });
  }

  bool try_pile(std::size_t strays) {
    constexpr double kLeastShare = 0.01;
    constexpr double kLeastPrecision = 25;
    std::vector<double> pile;
    std::set<std::uint32_t> wholes;
    std::set<std::uint8_t> stretches;
    for (const auto& [ratio, row] : ratios_) {
      const double part = std::abs(part_.sample[row]);
      const double whole = std::abs(whole_.sample[row]);
      if (part < kLeastPrecision * slack_ || std::abs(part - ratios_[strays].first * whole) > 2 * slack_)
        continue;
      pile.push_back(part / whole);
      wholes.insert(whole_.ids[row]);
      stretches.insert(ground_.survey.timeline.stretch_of[row]);
    }
    const double piled = static_cast<double>(pile.size());
    if (wholes.size() < 2 * kLeastSupport || piled < kLeastShare * static_cast<double>(ratios_.size()))
      return false;
    std::ranges::sort(pile);
    const double middle = pile[pile.size() / 2];
    // In a dense stretch that merely ends here, just as many rows lie at any ratio.
    if (piled < kShareInPile * rows_from(kLastStretch * middle)) return false;
    if (std::abs(middle - 1) < 1e-3) return true;
    const bool is_lasting = !ground_.is_whole || stretches.size() + 1 >= Timeline::kStretches;
    // As people write it: at most 25%, but at least 1.5 times.
    for (const auto& [digits, is_floor] : {std::pair(2, false), {2, true}, {3, false}, {3, true}}) {
      const Number rate = significant(is_floor ? 1 / middle : middle, digits);
      const double ratio = is_floor ? 1 / rate.to_double() : rate.to_double();
      if (!is_lasting || ratio < ratios_[strays].first || std::abs(ratio / middle - 1) > 1e-3 ||
          (is_floor && (rate > 10 || rate < 1)))
        continue;
      add(rate, is_floor,
          is_floor ? (unit_of(part_) * rate * kSlack).ceil(*unit_of(whole_).scale())
                   : unit_of(part_) * kSlack,
          true);
      return true;
    }
    // A rate that is no round number, or was not always there, is a price. It will change.
    const Number roomy = rung_value(rung_at_or_above(2 * middle));
    if (roomy < 1) add(roomy, false, 0, true);
    return true;
  }

  Expr size_of(const Axis& axis) const {
    const bool has_sign = ground_.survey.profile.fields[axis.index].min < rules::Value(Number(0));
    return has_sign ? make(Op::Abs, rules::Type::Number, {axis.subject()}) : axis.subject();
  }

  /// A floor is `whole >= rate * part`. A cap that is not exact gets as much slack as its rows need.
  void add(const Number& rate, bool is_floor, Number slack, bool is_tight) {
    if (rate.to_double() < 1e-6 || rate.to_double() > 1e6) return;
    const Axis& subject = is_floor ? whole_ : part_;
    const auto excess = [&](std::size_t row) {
      const double beyond = std::abs(subject.sample[row]) -
                            rate.to_double() * std::abs((is_floor ? part_ : whole_).sample[row]);
      return (is_floor ? -beyond : beyond) > 1e-9;
    };
    slack = std::ranges::any_of(ground_.rows, excess) ? std::max(slack, unit_of(subject) * kSlack) : 0;
    Expr other = arithmetic(Op::Multiply, rules::number(rate), size_of(is_floor ? part_ : whole_));
    if (slack != 0) other = arithmetic(is_floor ? Op::Subtract : Op::Add, other, rules::number(slack));
    Relation guess = bound_by(Relation::Form::RateLimit, size_of(subject), other, is_floor, is_tight);
    guess.subject = subject.subject();
    ground_.add(std::move(guess));
  }

  Ground& ground_;
  const Axis& part_;
  const Axis& whole_;
  double slack_;
  std::vector<std::pair<double, std::size_t>> ratios_;
};

}  // namespace

void guess_rate_limits(Ground& ground) {
  Columns amounts = ground.columns;
  std::erase_if(amounts,
                [](const Axis* axis) { return axis->role != Role::Amount || axis->unit == Unit::Count; });
  if (amounts.size() > (ground.is_whole ? kMostAmountsOverall : kMostAmountsUnderCondition)) return;
  const Rows glance = ground.rows.size() <= kRowsInGlance ? ground.rows : ground.draw(kRowsInGlance);
  for (const Axis* part : amounts) {
    for (const Axis* whole : amounts) {
      if (part != whole && part->unit == whole->unit &&
          !ground.is_echo(
              bound_by(Relation::Form::RateLimit, part->subject(), whole->subject(), false, false)))
        RateLimitGuesser(ground, *part, *whole).run(glance);
    }
  }
}

}  // namespace satbo::audit
