#include "audit/relations/guess.hpp"

#include <algorithm>
#include <array>

#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;

namespace {

constexpr int kFinestScale = 6;
/// In units of the last digit.
constexpr std::array kMargins{0.0, 0.5, 1.0, 2.0, 3.0, kWidestMargin};

}  // namespace

Rows Ground::draw(std::size_t count) {
  Rows drawn(count);
  for (std::size_t& row : drawn) row = random.pick(rows);
  return drawn;
}

std::vector<Columns> Ground::neighbourhoods(std::size_t size) const {
  std::vector<Columns> runs;
  for (std::size_t first = 0; first == 0 || first + size / 2 < columns.size(); first += size / 2) {
    runs.emplace_back(columns.begin() + first, columns.begin() + std::min(first + size, columns.size()));
    if (columns.size() <= size) break;
  }
  return runs;
}

void Ground::add(Relation guess) {
  if (std::ranges::none_of(guesses, [&](const Relation& other) { return same(other.claim, guess.claim); }))
    guesses.push_back(std::move(guess));
}

double exceptions_allowed(double rows) {
  return std::floor(std::min(rows / kRowsPerException, std::max(kMostExceptions, kShareOfExceptions * rows)));
}

Number unit_of(const Axis& axis) {
  return Number::decimal(1, std::min(axis.field.scale.value_or(kFinestScale), kFinestScale));
}

Number significant(double value, int digits) {
  if (value == 0) return 0;
  const int scale = digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value))));
  return Number::decimal(std::llround(value * std::pow(10.0, scale)), scale);
}

Fit fit_of(const Ground& ground, const Axis& subject, const Expr& other) {
  const double unit = unit_of(subject).to_double();
  // For each margin, the rows that need it; then those that none takes in.
  std::array<double, kMargins.size() + 1> needing{};
  for (const std::size_t row : ground.rows) {
    const double value = subject.sample[row];
    const double error =
        (std::abs(value - approximate_at(other, ground.survey.axes, row)) - 1e-14 * std::abs(value)) / unit;
    if (!std::isnan(error)) ++needing[std::ranges::lower_bound(kMargins, error - 1e-6) - kMargins.begin()];
  }
  Fit fit{.hits = needing[0], .misses = needing.back()};
  double pending = 0;
  for (std::size_t i = 1; i < kMargins.size(); ++i) {
    pending += needing[i];
    // A lone row that is a cent out was rounded. One that is a whole unit or several cents out is an
    // exception.
    const bool is_rounding = kMargins[i] < 1 || (unit < 1 && kMargins[i] <= fit.margin + 1);
    if (needing[i] == 0 || (pending < kLeastSupport && !is_rounding)) continue;
    fit.margin = kMargins[i];
    fit.hits += std::exchange(pending, 0);
  }
  fit.misses += pending;
  return fit;
}

void add_identity(Ground& ground, Relation::Form form, const Axis& subject, const Expr& other) {
  const Relation exact = identity(form, subject.subject(), other);
  if (ground.is_echo(exact)) return;
  const Fit fit = fit_of(ground, subject, other);
  const Number unit = unit_of(subject);
  const bool is_noisy = std::ranges::any_of(fields_of(exact.claim), [&](std::size_t field) {
    return ground.survey.axes[field].field.scale.value_or(kFinestScale + 1) > kFinestScale;
  });
  if (fit.margin == 0) ground.add(exact);
  if (fit.margin == 0.5 && subject.field.scale)
    ground.add(
        identity(form, subject.subject(), arithmetic(Op::Round, other, rules::number(*subject.field.scale))));
  if (fit.margin > 0 || is_noisy)
    ground.add(identity(form, subject.subject(), other,
                        unit * Number::fraction(std::llround(2 * std::max(fit.margin, 0.5)), 2)));
}

}  // namespace satbo::audit
