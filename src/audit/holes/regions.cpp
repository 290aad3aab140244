#include "audit/holes/regions.hpp"

#include <algorithm>
#include <numeric>

#include "audit/holes/histogram_index.hpp"
#include "audit/holes/surprise.hpp"

namespace satbo::audit {

using Shape = Region::Shape;

namespace {

constexpr std::size_t kLongestList = 40;

Count seen_once(const Histogram& rows) {
  return static_cast<Count>(std::count(rows.begin() + 1, rows.end(), 1));
}

}  // namespace

RegionFinder::RegionFinder(const Axis& axis, double tolerance) : axis_(axis), tolerance_(tolerance) {
  for (const int direction : {1, -1}) {
    if (axis.has_bounds()) tails_.emplace_back(axis, direction);
  }
  for (Code code = 1; code < axis.code_count(); ++code) present_.push_back(code);
}

Count RegionFinder::spare(const Histogram& rows) const {
  return static_cast<Count>(tolerance_ * static_cast<double>(total(rows)) + 1e-9);
}

std::vector<Code> RegionFinder::absent_points(const Histogram& rows) const {
  Count left = spare(rows);
  std::vector<Code> rare;
  for (Code code = 2; code < axis_.code_count(); code += 2) {
    if (rows[code] <= left && axis_.members[code]) rare.push_back(code);
  }
  std::ranges::stable_sort(rare, {}, [&](Code code) { return rows[code]; });
  std::vector<Code> absent;
  for (const Code code : rare) {
    if (rows[code] > left) break;
    left -= rows[code];
    absent.push_back(code);
  }
  std::ranges::sort(absent);
  return absent;
}

Region RegionFinder::among(std::vector<Code> codes) const {
  Region region{.shape = Shape::Among, .codes = std::move(codes)};
  for (const Code code : region.codes) region.values.push_back(axis_.point(code));
  return region;
}

Region RegionFinder::outside(const std::vector<Code>& kept) const {
  Region region{.shape = Shape::Outside, .values = among(kept).values};
  std::ranges::set_difference(present_, kept, std::back_inserter(region.codes));
  return region;
}

std::optional<Region> RegionFinder::outside_seen(const Histogram& rows) const {
  if (!axis_.lists_all_values || axis_.is_open) return std::nullopt;
  const std::vector<Code> absent = absent_points(rows);
  std::vector<Code> seen;
  for (Code code = 2; code < axis_.code_count(); code += 2) {
    if (rows[code] == 0 || std::ranges::binary_search(absent, code)) continue;
    if (rows[code] < 3) return std::nullopt;
    seen.push_back(code);
  }
  return seen.empty() || seen.size() > kLongestList ? std::nullopt : std::optional(outside(seen));
}

std::optional<Region> RegionFinder::off_fixed_value(const Histogram& rows) const {
  const auto mode = static_cast<Code>(std::max_element(rows.begin() + 1, rows.end()) - rows.begin());
  const bool fixed = Axis::is_point(mode) && rows[mode] >= kLeastSupport &&
                     total(rows) - rows[0] - rows[mode] <= spare(rows);
  return fixed ? std::optional(outside({mode})) : std::nullopt;
}

std::optional<Region> RegionFinder::zero_between_signs(const Histogram& rows) const {
  const auto zero = std::ranges::find(axis_.dimension.points, rules::Value(rules::Number(0)));
  const Code code =
      log::Dimension::code_of_point(static_cast<std::size_t>(zero - axis_.dimension.points.begin()));
  const Count below = std::accumulate(rows.begin() + 1, rows.begin() + code, Count{0});
  const bool straddles = axis_.role == Role::Amount && below > 0 && below < total(rows) - rows[0];
  return straddles && rows[code] == 0 && axis_.members[code] ? std::optional(among({code})) : std::nullopt;
}

void RegionFinder::add_overall_lists(const Histogram& rows, std::vector<Region>& regions) const {
  const Mentions& mentions = axis_.mentions;
  const std::vector<Code> absent = absent_points(rows);
  std::vector<Code> known;
  for (Code code = 2; code < axis_.code_count(); code += 2) {
    const rules::Value& value = axis_.point(code);
    const bool named = mentions.named.contains(value) || mentions.spanned.contains(value) ||
                       (axis_.field.type == rules::Type::Boolean && mentions.in_a_rule);
    if (named && rows[code] == 0 && axis_.members[code]) regions.push_back(among({code}));
    if (named || (rows[code] > 0 && !std::ranges::binary_search(absent, code))) known.push_back(code);
  }
  // By Good and Turing, the share of values seen once is the chance that the next row brings a new one.
  const bool settled = seen_once(rows) <= std::max<Count>(1, total(rows) / 2000);
  if (axis_.lists_all_values && !axis_.is_open && settled && !known.empty() &&
      known.size() <= kLongestList + mentions.named.size()) {
    regions.push_back(outside(known));
  }
}

std::vector<Region> RegionFinder::overall(const Histogram& rows) const {
  std::vector<Region> regions;
  if (axis_.field.nullable && rows[0] <= spare(rows))
    regions.push_back({.shape = Shape::Missing, .codes = {0}});
  if (!axis_.has_bounds()) {
    add_overall_lists(rows, regions);
    return regions;
  }
  if (std::optional<Region> region = off_fixed_value(rows)) {
    regions.push_back(std::move(*region));
    return regions;
  }
  for (const Tail& tail : tails_) {
    if (std::optional<Region> region = tail.find(rows, {}, spare(rows)))
      regions.push_back(std::move(*region));
  }
  if (std::optional<Region> region = zero_between_signs(rows)) regions.push_back(std::move(*region));
  // A list adds to the bounds only if it skips values, as 1, 3, 6, 12 does.
  if (std::optional<Region> list = outside_seen(rows)) {
    const auto skipped = [&](Code code) {
      const std::optional<rules::Value>& member = axis_.members[code];
      return member && *member > list->values.front() && *member < list->values.back();
    };
    if (std::ranges::any_of(list->codes, skipped) && total(rows) >= 20 * list->values.size())
      regions.push_back(std::move(*list));
  }
  return regions;
}

bool RegionFinder::may_hold_a_region(const Histogram& rows, const Histogram& parent) const {
  if (tolerance_ > 0) return true;
  Count marked = rows[0] == 0 ? parent[0] : 0;
  if (axis_.has_telling_values()) {
    Count absent = 0;
    for (std::size_t code = 1; code < rows.size(); ++code) absent += rows[code] == 0 ? parent[code] : 0;
    marked = std::max(marked, absent);
  } else {
    std::size_t low = 1;
    std::size_t high = rows.size() - 1;
    Count below = 0;
    Count above = 0;
    for (; low <= high && rows[low] == 0; ++low) below += parent[low];
    for (; high > low && rows[high] == 0; --high) above += parent[high];
    marked = std::max({marked, below, above, low == high ? below + above : 0});
  }
  if (marked < kLeastSupport) return false;
  const auto wider = static_cast<double>(total(parent));
  const auto drawn = static_cast<double>(total(rows));
  return static_cast<double>(marked) * drawn >= wider - drawn - static_cast<double>(marked) &&
         surprise(wider, static_cast<double>(marked), drawn) >= kWorthALook;
}

std::vector<Region> RegionFinder::conditional(const Histogram& rows,
                                              const std::vector<const Histogram*>& parents) const {
  std::vector<Region> regions;
  const auto add_if_new = [&](Region region) {
    if (std::ranges::all_of(parents, [&](const Histogram* parent) {
          return total(*parent, region.codes) > total(rows, region.codes);
        })) {
      regions.push_back(std::move(region));
    }
  };
  const Count strays = spare(rows);
  if (rows[0] <= strays && (*parents[0])[0] > 0) add_if_new({.shape = Shape::Missing, .codes = {0}});
  if (total(rows) - rows[0] <= strays) {
    add_if_new({.shape = Shape::Present, .codes = present_});
    return regions;
  }
  if (std::optional<Region> region = axis_.has_bounds() ? off_fixed_value(rows) : std::nullopt) {
    add_if_new(std::move(*region));
    return regions;
  }
  for (const Tail& tail : tails_) {
    if (std::optional<Region> region = tail.find(rows, parents, strays))
      regions.push_back(std::move(*region));
  }
  if (axis_.has_telling_values()) {
    std::vector<Code> absent = absent_points(rows);
    std::erase_if(absent, [&](Code code) {
      return std::ranges::any_of(parents,
                                 [&](const Histogram* parent) { return (*parent)[code] == rows[code]; });
    });
    if (!absent.empty()) regions.push_back({.shape = Shape::Among, .codes = std::move(absent)});
  }
  return regions;
}

}  // namespace satbo::audit
