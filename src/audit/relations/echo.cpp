#include "audit/relations/echo.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "audit/relations/guess.hpp"

namespace satbo::audit {
namespace {

/// Constants are known to a few digits only.
constexpr double kSameDirection = 0.02;
constexpr std::size_t kRowsLookedAt = 200;

using Slope = std::vector<double>;

/// How fast the identity breaks as each of the fields grows by the same share.
Slope slope_of(const Relation& relation, const std::vector<std::size_t>& fields,
               const std::vector<Axis>& axes, std::size_t row) {
  constexpr double kStep = 1e-4;
  const auto error = [&](std::size_t moved) {
    const auto value = [&](std::size_t field) {
      const double own = axes[field].sample[row];
      return field == moved ? own + kStep * (own == 0 ? 1 : std::abs(own)) : own;
    };
    return value(relation.subject->field) - approximate(relation.other, value);
  };
  Slope slope;
  for (const std::size_t field : fields) slope.push_back(error(field) - error(SIZE_MAX));
  return slope;
}

/// Takes from the slope what the basis spans, and returns the share of its length that is left.
double reduce(Slope& slope, const std::vector<Slope>& basis) {
  const auto dot = [](const Slope& a, const Slope& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const double length = std::sqrt(dot(slope, slope));
  for (const Slope& unit : basis) {
    const double along = dot(slope, unit);
    for (std::size_t i = 0; i < slope.size(); ++i) slope[i] -= along * unit[i];
  }
  const double left = std::sqrt(dot(slope, slope));
  for (double& part : slope) part /= left;
  return left / length;
}

}  // namespace

bool is_echo(const Relation& relation, const std::vector<std::size_t>& rows, const std::vector<Scoped>& known,
             const std::vector<Axis>& axes) {
  if (known.empty() || rows.empty()) return false;
  std::vector<std::size_t> some;
  for (std::size_t i = 0; i < rows.size(); i += rows.size() / kRowsLookedAt + 1) some.push_back(rows[i]);
  const std::set<std::size_t> own = fields_of(relation.claim);
  std::vector<const Scoped*> holding;
  std::set<std::size_t> tied;
  for (const Scoped& other : known) {
    if (!other.relation.is_identity() ||
        (other.relation.form == Relation::Form::SumWithFee && relation.is_identity()))
      continue;
    const auto kept = std::ranges::count_if(some, [&](std::size_t row) { return other.rows.test(row); });
    if (10 * kept < 9 * std::ssize(some)) continue;
    const std::set<std::size_t> fields = fields_of(other.relation.claim);
    if (fields == own && (relation.is_identity() || own.size() == 2)) return true;
    if (!relation.is_identity() && own.contains(other.relation.subject->field) &&
        std::ranges::includes(fields, own))
      return true;
    if (axes[other.relation.subject->field].sample.empty()) continue;
    holding.push_back(&other);
    tied.insert(fields.begin(), fields.end());
  }
  if (!relation.is_identity() || !std::ranges::includes(tied, own)) return false;

  const std::vector<std::size_t> fields(tied.begin(), tied.end());
  const std::size_t row = std::ranges::max(some, {}, [&](std::size_t candidate) {
    return std::ranges::count_if(
        fields, [&](std::size_t field) { return std::abs(axes[field].sample[candidate]) > 0; });
  });
  std::vector<Slope> basis;
  const auto span = [&](Slope slope) {
    if (reduce(slope, basis) > 1e-6) basis.push_back(std::move(slope));
  };
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::vector<std::uint32_t>& ids = axes[fields[i]].ids;
    const auto alike = std::ranges::count_if(
        some, [&](std::size_t other) { return ids[other] == ids[some[some.size() / 2]]; });
    if (20 * alike < 19 * std::ssize(some)) continue;
    Slope constant(fields.size());
    constant[i] = 1;
    span(constant);
  }
  for (const Scoped* other : holding) span(slope_of(other->relation, fields, axes, row));
  Slope slope = slope_of(relation, fields, axes, row);
  return !(reduce(slope, basis) > kSameDirection);
}

}  // namespace satbo::audit
