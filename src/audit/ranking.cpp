#include "audit/ranking.hpp"

#include <algorithm>
#include <map>

#include "audit/wording.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {
namespace {

/// Among equals: the deep ones, and for a relation the field that it is about.
auto standing(const Gap& gap) {
  const bool is_subject = !gap.hole.is_relation() || gap.hole.region.relation.subject->field == gap.field();
  return std::tuple(gap.covered, !gap.shallow, is_subject, gap.kind == Kind::UnguardedValue,
                    gap.hole.is_relation(), -static_cast<std::ptrdiff_t>(gap.field()));
}

/// The replayed rows spare the solver most questions.
bool is_within(const Gap& inner, const Gap& outer, const rules::Rule Gap::*patch, Prover& prover) {
  const auto is_caught = [&](const rules::Row& row) {
    return judge(outer.*patch, row) == rules::Verdict::NotPass;
  };
  return std::ranges::all_of(inner.tampered, is_caught) &&
         prover.implies(violation(inner.*patch), violation(outer.*patch));
}

/// That an amount can be changed is worth saying even if its patch was first found from a category's side.
bool tells_of_money(const Gap& gap, const Gap& mirror) {
  return gap.changes_an_amount && !mirror.changes_an_amount;
}

void drop_repeats(std::vector<Gap>& gaps, Prover& prover) {
  std::vector<bool> dropped(gaps.size());
  for (std::size_t i = gaps.size(); i-- > 0;) {
    for (std::size_t j = 0; j < gaps.size() && !dropped[i]; ++j) {
      if (j == i || dropped[j]) continue;
      if (gaps[i].field() == gaps[j].field()) {
        dropped[i] = is_within(gaps[i], gaps[j], &Gap::patch, prover);
      } else if (j < i && !tells_of_money(gaps[i], gaps[j]) &&
                 is_within(gaps[i], gaps[j], &Gap::short_patch, prover) &&
                 is_within(gaps[j], gaps[i], &Gap::short_patch, prover)) {
        dropped[i] = true;
        gaps[j].also_through.insert(gaps[j].also_through.begin(), gaps[i].field());
      }
    }
  }
  std::size_t place = 0;
  std::erase_if(gaps, [&](const Gap&) { return dropped[place++]; });
}

/// The best always stays. Shallow gaps get up to a third of the places, and any that deep ones leave.
void keep_top(std::vector<Gap>& gaps, std::size_t top) {
  std::map<std::size_t, std::size_t> deep;
  for (const Gap& gap : gaps) deep[gap.field()] += gap.shallow ? 0 : 1;
  std::map<std::size_t, std::size_t> kept;
  std::map<std::size_t, std::size_t> shallow_kept;
  std::erase_if(gaps, [&](const Gap& gap) {
    std::size_t& count = kept[gap.field()];
    const std::size_t room = std::max(top / 3, top - std::min(top, deep[gap.field()]));
    if (count >= top || (gap.shallow && count > 0 && shallow_kept[gap.field()] >= room)) return true;
    shallow_kept[gap.field()] += gap.shallow ? 1 : 0;
    ++count;
    return false;
  });
}

}  // namespace

bool rank(std::vector<Gap>& gaps, const rules::RuleSet& rules, Prover& prover, std::size_t top) {
  std::ranges::stable_sort(gaps, std::greater(), standing);
  drop_repeats(gaps, prover);
  const std::size_t distinct = gaps.size();
  keep_top(gaps, top);
  RuleNames names(rules);
  for (Gap& gap : gaps) {
    std::ranges::sort(gap.also_through);
    gap.patch.name = gap.short_patch.name = names.claim(gap.patch.name);
  }
  return gaps.size() < distinct;
}

}  // namespace satbo::audit
