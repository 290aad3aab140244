#include "audit/holes/movable_rows.hpp"

#include <algorithm>

#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Number;

MovableRows::MovableRows(const Survey& survey, const Axis& axis) : sample_(survey.sample), axis_(axis) {
  // For each barrier of each change: the parts of its violation that read nothing else, and the rest.
  std::vector<std::vector<std::pair<rules::Expr, rules::Expr>>> screens;
  for (const Change& change : survey.ways[axis.index].screens) {
    auto& violations = screens.emplace_back();
    for (const Change::Barrier& barrier : change.barriers) {
      std::vector<rules::Expr> own;
      std::vector<rules::Expr> rest;
      for (const rules::Expr& part : conjuncts(barrier.violation))
        (fields_of(part) == std::set{axis.index} ? own : rest).push_back(part);
      violations.emplace_back(all_of(own), all_of(rest));
    }
  }
  rules::Row row(survey.axes.size());
  for (const std::optional<rules::Value>& member : axis.members) {
    log::Bitmap open(sample_.size());
    row[axis.index] = member.value_or(rules::Value());
    const rules::Expr value = rules::literal(row[axis.index], axis.field.type);
    for (std::size_t i = 0; member && i < screens.size(); ++i) {
      log::Bitmap rows(sample_.size(), true);
      for (const auto& [own, rest] : screens[i]) {
        if (holds(own, row)) rows -= sample_.meeting(fold_constants(substitute(rest, axis.index, value)));
      }
      open |= rows;
    }
    open_.push_back(intern(std::move(open)));
  }
}

std::size_t MovableRows::intern(log::Bitmap rows) {
  const auto place = static_cast<std::size_t>(std::ranges::find(distinct_, rows) - distinct_.begin());
  if (place == distinct_.size()) distinct_.push_back(std::move(rows));
  return place;
}

std::map<const log::Bitmap*, std::vector<Code>> MovableRows::partition(const std::vector<Code>& codes) const {
  std::map<const log::Bitmap*, std::vector<Code>> parts;
  for (const Code code : codes) parts[&distinct_[open_[code]]].push_back(code);
  return parts;
}

log::Bitmap MovableRows::into(const Region& region) const {
  std::vector<Code> codes = region.codes;
  if (region.is_limit() && axis_.role == Role::Amount) {
    const double well_past =
        region.bound.to_double() * region.direction() + 0.4 * region.bound.abs().to_double();
    std::erase_if(codes, [&](Code code) {
      const std::optional<rules::Value>& member = axis_.members[code];
      const bool outermost = code == 1 || code + 1U == axis_.code_count();
      return !outermost && member && std::get<Number>(*member).to_double() * region.direction() < well_past;
    });
  }
  log::Bitmap rows(sample_.size());
  for (const auto& [open, part] : partition(codes)) rows |= *open;
  return rows;
}

void MovableRows::account_for(const std::vector<Code>& codes, const log::Bitmap& rows) {
  std::map<std::size_t, std::size_t> replaced;
  for (const Code code : codes) {
    const auto [entry, is_new] = replaced.emplace(open_[code], 0);
    if (is_new) entry->second = intern(distinct_[open_[code]] - rows);
    open_[code] = entry->second;
  }
}

}  // namespace satbo::audit
