#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "audit/deep/probe.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

/// A cap shows best in the first stretch that lies wholly above it. These shares lie above the cuts.
constexpr std::array kSharesAbove{0.5, 0.3, 0.16, 0.08, 0.03, 0.01, 0.005, 0.002};
/// An aim ends so many cuts further on, so that the caps out there make no shortfall in it.
constexpr std::size_t kCutsInAnAim = 2;
constexpr std::size_t kMostValuesAimedAt = 4;
/// Each known hole that is set aside lengthens the query, and the widest do most of the misleading.
constexpr std::size_t kMostHolesSetAside = 30;

/// True of the rows that could be given the value, and that no known hole says never have it.
Expr open_to(const rules::Value& value, const Survey& survey, const Axis& axis,
             const std::vector<Hole>& known) {
  const Expr constant = rules::literal(value, axis.field.type);
  const auto after = [&](const Expr& condition) {
    return fold_constants(substitute(condition, axis.index, constant));
  };
  std::vector<Expr> ways;
  for (const Change& change : survey.ways[axis.index].screens) {
    std::vector<Expr> passes;
    passes.reserve(change.barriers.size());
    for (const Change::Barrier& barrier : change.barriers)
      passes.push_back(not_true(after(barrier.violation)));
    ways.push_back(rules::all_of(passes));
  }
  std::vector<const Hole*> holes;
  for (const Hole& hole : known) {
    if (hole.field == axis.index && !hole.conditions.empty() &&
        is_constant(after(hole.region.condition(axis.subject())), true))
      holes.push_back(&hole);
  }
  std::ranges::stable_sort(holes, std::greater(), &Hole::support);
  std::vector<Expr> parts{rules::any_of(ways)};
  for (std::size_t i = 0; i < std::min(holes.size(), kMostHolesSetAside); ++i)
    parts.push_back(not_true(rules::all_of(holes[i]->conditions)));
  return rules::all_of(parts);
}

/// The id of the value that has that share of the sample's values above it.
std::uint32_t id_below(const Axis& axis, double share) {
  double left = share * static_cast<double>(axis.ids.size() - axis.rows_of[0]);
  auto id = static_cast<std::uint32_t>(axis.distinct());
  while (id > 1 && (left -= axis.rows_of[id]) > 0) --id;
  return id;
}

}  // namespace

std::vector<Aim> aims_for(const Survey& survey, const Axis& axis, const std::vector<Hole>& known) {
  std::vector<Aim> aims;
  if (axis.distinct() < 2) return aims;
  if (axis.has_bounds()) {
    std::uint32_t last = 0;
    for (std::size_t i = 0; i + kCutsInAnAim < kSharesAbove.size(); ++i) {
      const auto cut =
          std::min(id_below(axis, kSharesAbove[i]), static_cast<std::uint32_t>(axis.distinct() - 1));
      if (std::exchange(last, cut) == cut) continue;
      const rules::Value end = axis.value(std::max(cut + 1, id_below(axis, kSharesAbove[i + kCutsInAnAim])));
      aims.push_back({compare(rules::Op::Greater, axis.subject(), axis.value(cut)),
                      rules::all_of({compare(rules::Op::LessEqual, axis.subject(), end),
                                     open_to(end, survey, axis, known)})});
    }
  } else if (axis.has_telling_values()) {
    std::vector<std::uint32_t> ids(axis.distinct());
    std::iota(ids.begin(), ids.end(), 1);
    std::ranges::stable_sort(ids, std::greater(), [&](std::uint32_t id) { return axis.rows_of[id]; });
    for (const std::uint32_t id : ids) {
      if (aims.size() < kMostValuesAimedAt && Axis::is_point(axis.code_of[id])) {
        aims.push_back({rules::one_of(axis.subject(), {axis.value(id)}),
                        open_to(axis.value(id), survey, axis, known), axis.code_of[id]});
      }
    }
  }
  return aims;
}

}  // namespace satbo::audit
