// Exact sums are found by hashing a few rows, which gets past columns that are nearly always zero. Sums that
// are a little out on most rows are found by taking away one column after another.
#include <algorithm>

#include "audit/relations/guess.hpp"
#include "audit/relations/signed_sums.hpp"
#include "audit/survey/ladder.hpp"
#include "audit/thresholds.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// A draw fails if it takes in one dirty row, so there are several small ones.
constexpr int kDraws = 8;
constexpr std::size_t kRowsInDraw = 12;
constexpr std::size_t kRowsInTrial = 200;
constexpr std::size_t kMostHalves = 100'000;
constexpr std::size_t kMostHalvesUnderCondition = 15'000;
/// In a wide log, long sums are sought among this many neighbouring amounts at a time.
constexpr std::size_t kNeighbours = 20;
constexpr std::size_t kLongestSum = 8;
constexpr int kSlackOfAFee = static_cast<int>(kWidestMargin);

double or_zero(double value) {
  return std::isnan(value) ? 0 : value;
}

/// Every other draw favours rows with few empty cells, and shows each column other than zero.
Rows draw_for_hash(Ground& ground, const Columns& columns, bool thorough) {
  Rows rows = ground.draw(kRowsInDraw * (thorough ? 4 : 1));
  if (!thorough) return rows;
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) {
    return std::ranges::count_if(columns,
                                 [&](const Axis* column) { return std::isnan(column->sample[row]); });
  });
  rows.resize(kRowsInDraw);
  for (const Axis* column : columns) {
    const auto shows = [&](std::size_t row) { return or_zero(column->sample[row]) != 0; };
    for (int attempt = 0; attempt < 2000 && std::ranges::none_of(rows, shows); ++attempt) {
      if (const std::size_t row = ground.random.pick(ground.rows); shows(row)) rows.push_back(row);
    }
  }
  return rows;
}

/// A random mix of each column's exact cells. Columns that add up have mixes that add up.
std::vector<std::uint64_t> mixes(Ground& ground, const Columns& columns, const Rows& rows) {
  int scale = 0;
  for (const Axis* column : columns) scale = std::max(scale, column->field.scale.value_or(9));
  const rules::Int128 unit = Number::decimal(1, -scale).numerator();
  std::vector<std::uint64_t> mixed(columns.size());
  for (const std::size_t row : rows) {
    const std::uint64_t weight = ground.random.next() | 1;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const rules::Value cell = columns[i]->table->value(row, columns[i]->index);
      if (const auto* number = std::get_if<Number>(&cell)) {
        mixed[i] += weight * static_cast<std::uint64_t>(number->numerator()) *
                    static_cast<std::uint64_t>(unit / number->denominator());
      }
    }
  }
  return mixed;
}

/// The side that stands alone, if there are many terms or it is the main amount or called a total; else the
/// last column, where worked-out values tend to be.
int subject_of(const Ground& ground, const Columns& columns, const SignedSum& sum) {
  for (const int term : sum) {
    const bool alone = std::ranges::count_if(sum, [&](int other) { return (other > 0) == (term > 0); }) == 1;
    const std::string name = to_lower(columns[std::abs(term) - 1]->field.name);
    if (alone && (sum.size() > 3 || columns[std::abs(term) - 1]->index == ground.survey.amount ||
                  name.find("total") != name.npos || name.find("gross") != name.npos))
      return term;
  }
  return sum.back();
}

/// What the subject equals if the terms come to zero.
Expr other_side(const Ground& ground, const Columns& columns, SignedSum sum, int subject,
                bool missing_is_zero) {
  std::stable_partition(sum.begin(), sum.end(), [&](int term) { return (term > 0) != (subject > 0); });
  Expr side;
  for (const int term : sum) {
    if (term == subject) continue;
    const Axis& column = *columns[std::abs(term) - 1];
    Expr operand = column.subject();
    if (missing_is_zero && ground.survey.profile.fields[column.index].present < ground.survey.profile.rows)
      operand = arithmetic(Op::Coalesce, operand, rules::number(0));
    const bool added = (term > 0) != (subject > 0);
    side = side    ? arithmetic(added ? Op::Add : Op::Subtract, side, operand)
           : added ? operand
                   : make(Op::Negate, Type::Number, {operand});
  }
  return side;
}

/// Returns whether it holds in some form.
bool try_sum(Ground& ground, const Columns& columns, const SignedSum& sum, const Rows& trial) {
  const int term = subject_of(ground, columns, sum);
  const Axis& subject = *columns[std::abs(term) - 1];
  const double unit = unit_of(subject).to_double();
  bool holds = false;
  for (const bool missing_is_zero : {true, false}) {
    const Expr side = other_side(ground, columns, sum, term, missing_is_zero);
    const auto error = [&](std::size_t row) {
      const double value = subject.sample[row];
      return std::max(
          std::abs(value - approximate_at(side, ground.survey.axes, row)) - 1e-14 * std::abs(value), 0.0);
    };
    const double margin = subject.unit == Unit::Count ? 0 : unit < 1 ? kWidestMargin : 1;
    if (!mostly_within(trial, (margin + 1e-3) * unit, ground.tolerance, error)) continue;
    add_identity(ground, Relation::Form::Sum, subject, side);
    holds = true;
  }
  return holds;
}

/// The mean distance from the median.
double scatter(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  double sum = 0;
  for (const double value : values) sum += std::abs(value - *middle);
  return sum / static_cast<double>(values.size());
}

/// The subject, and the columns that leave next to nothing of it when they are taken away. Empty if none do.
SignedSum peel(const Columns& columns, int subject, const Rows& rows) {
  constexpr double kLeastGain = 0.97;
  constexpr double kShareLeft = 0.08;
  const auto cells = [&](int term, std::vector<double> sum) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      sum[i] += or_zero(columns[std::abs(term) - 1]->sample[rows[i]]) * (term > 0 ? 1 : -1);
    return sum;
  };
  SignedSum sum{subject};
  std::vector<double> left = cells(subject, std::vector<double>(rows.size()));
  const double at_first = scatter(left);
  double at_last = at_first;
  for (int best = subject; best != 0 && sum.size() < kLongestSum && at_last > 1e-12 * at_first;) {
    best = 0;
    double least = kLeastGain * at_last;
    for (int term = -static_cast<int>(columns.size()); term <= std::ssize(columns); ++term) {
      if (term == 0 || columns[std::abs(term) - 1]->unit == Unit::Count ||
          std::ranges::any_of(sum, [&](int used) { return std::abs(used) == std::abs(term); }))
        continue;
      if (const double own = scatter(cells(term, left)); own < least)
        std::tie(best, least) = std::pair(term, own);
    }
    if (best == 0) break;
    sum.push_back(best);
    left = cells(best, std::move(left));
    at_last = least;
  }
  std::ranges::sort(sum, {}, [](int term) { return std::abs(term); });
  return at_last < kShareLeft * at_first ? sum : SignedSum();
}

/// What the parts leave of the subject must be a constant, or small and never negative.
void try_fee(Ground& ground, const Axis& subject, const Expr& parts) {
  std::vector<double> fees;
  std::vector<double> sizes;
  for (const std::size_t row : ground.rows) {
    const double fee = subject.sample[row] - approximate_at(parts, ground.survey.axes, row);
    if (std::isnan(fee)) continue;
    fees.push_back(fee);
    sizes.push_back(std::abs(subject.sample[row]));
  }
  if (static_cast<double>(fees.size()) < kRowsPerException) return;
  std::ranges::sort(fees);
  std::ranges::sort(sizes);
  const auto strays = static_cast<std::size_t>(exceptions_allowed(static_cast<double>(fees.size())));
  const Number unit = unit_of(subject);
  const auto on_grid = [&](double value) { return unit * std::llround(value / unit.to_double()); };
  const double least = fees[strays];
  const double usual_most = fees[fees.size() - 1 - strays];
  if (least < -kWidestMargin * unit.to_double() || usual_most > kLargestFee * sizes[sizes.size() / 2] ||
      on_grid(usual_most) <= 0)
    return;
  if (on_grid(least) == on_grid(usual_most))
    return add_identity(ground, Relation::Form::Sum, subject,
                        arithmetic(Op::Add, parts, rules::number(on_grid(least))));
  const double most = *std::prev(std::ranges::upper_bound(fees, 3 * usual_most));
  const double lowest = *std::ranges::lower_bound(fees, -kWidestMargin * unit.to_double());
  // What differs on a few rows only is an exception or a case of its own, and no fee.
  if (ground.is_whole && on_grid(fees[fees.size() * 97 / 100]) > unit * kSlackOfAFee)
    ground.add(sum_with_fee(subject.subject(), parts, std::min(on_grid(lowest), Number(0)),
                            rung_value(rung_at_or_above(1.1 * most))));
}

void guess_near_sums(Ground& ground, const Columns& columns, const Rows& trial) {
  constexpr std::size_t kRowsPeeled = 100;
  const Rows rows = ground.draw(kRowsPeeled);
  for (int subject = 1; subject <= std::ssize(columns); ++subject) {
    const Axis& axis = *columns[subject - 1];
    if (axis.role != Role::Amount || axis.unit == Unit::Count) continue;
    const SignedSum sum = peel(columns, subject, rows);
    if (sum.empty() || (sum.size() > 2 && try_sum(ground, columns, sum, trial))) continue;
    const Expr parts = other_side(ground, columns, sum, subject, true);
    if (sum.size() == 2 && parts->op == Op::Negate) add_identity(ground, Relation::Form::Sum, axis, parts);
    if (std::ranges::count_if(sum, [](int term) { return term > 0; }) == 1) try_fee(ground, axis, parts);
  }
}

}  // namespace

void guess_sums(Ground& ground) {
  const std::vector<Columns> runs = ground.neighbourhoods(kNeighbours);
  for (int draw = 0; draw < (ground.is_whole ? kDraws : 2); ++draw) {
    const Rows trial = ground.draw(kRowsInTrial);
    const auto by_hash = [&](const Columns& columns) {
      const Rows rows = draw_for_hash(ground, columns, draw % 2 == 0);
      for (const SignedSum& sum :
           zero_sums(mixes(ground, columns, rows), ground.is_whole ? kMostHalves : kMostHalvesUnderCondition))
        try_sum(ground, columns, sum, trial);
    };
    by_hash(ground.columns);
    if (ground.is_whole && runs.size() > 1 && draw < 3) std::ranges::for_each(runs, by_hash);
    if (ground.is_whole ? draw < 2 : draw == 0 && runs.size() == 1) {
      for (const Columns& run : runs) guess_near_sums(ground, run, trial);
    }
  }
}

}  // namespace satbo::audit
