#include "audit/change/ways.hpp"

#include <algorithm>
#include <map>

#include "audit/change/links.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;

namespace {

/// Each costs a proof for every hole that the earlier ones leave partly closed.
constexpr std::size_t kMostLinkedChanges = 4;
/// Equations that share many fields can be solved in very many ways, most of which lead in circles.
constexpr std::size_t kMostPlansTried = 64;
/// Followers are written out in one another, which doubles their size with each link that uses one twice.
constexpr std::size_t kLargestFollower = 2'000;

void add_barrier(Change& change, const Expr& violation, std::optional<std::size_t> rule,
                 bool is_link = false) {
  if (!is_constant(violation, false))
    change.barriers.push_back({violation, rule, fields_of(violation), is_link});
}

/// Finds which field follows through which equation, starting from one chosen field.
class Planner {
 public:
  Planner(const rules::RuleSet& set, const std::vector<Demand>& demands, const std::vector<bool>& changeable)
      : schema_(set.schema),
        demands_(demands),
        changeable_(changeable),
        readers_(set.schema.size()),
        allowed_(allowance(set)) {
    for (std::size_t place = 0; place < demands.size(); ++place) {
      for (const std::size_t field : demands[place].fields) readers_[field].push_back(place);
    }
  }

  std::vector<Change> changes_of(std::size_t field) {
    field_ = field;
    tried_ = 0;
    found_ = {finished({field}, {})};
    if (changeable_[field]) extend({});
    return std::move(found_);
  }

 private:
  struct Plan {
    /// For each follower, the demands that it follows through: one, or several under conditions.
    std::map<std::size_t, std::vector<std::size_t>> sources;
    std::set<std::size_t> settled;
  };

  const Link& link_at(std::size_t place) const { return *demands_[place].link; }
  bool is_conditional(std::size_t place) const { return !is_constant(link_at(place).condition, true); }

  std::optional<std::size_t> next_link(const Plan& plan) const {
    std::vector<std::size_t> moved{field_};
    for (const auto& [follower, sources] : plan.sources) moved.push_back(follower);
    for (const std::size_t field : moved) {
      for (const std::size_t place : readers_[field]) {
        if (demands_[place].link && !plan.settled.contains(place)) return place;
      }
    }
    return std::nullopt;
  }

  void extend(Plan plan) {
    if (found_.size() > kMostLinkedChanges || tried_ == kMostPlansTried) return;
    const std::optional<std::size_t> place = next_link(plan);
    if (!place) return try_out(plan);
    plan.settled.insert(*place);
    std::vector<std::size_t> candidates = link_at(*place).solvable(schema_);
    std::erase_if(candidates, [&](std::size_t field) {
      const auto known = plan.sources.find(field);
      const bool is_taken =
          known != plan.sources.end() && !(is_conditional(*place) && is_conditional(known->second[0]));
      return field == field_ || !changeable_[field] || is_taken;
    });
    // A field that has a formula for each case follows in all of them.
    std::stable_partition(candidates.begin(), candidates.end(),
                          [&](std::size_t field) { return plan.sources.contains(field); });
    for (const std::size_t follower : candidates) {
      Plan longer = plan;
      longer.sources[follower].push_back(*place);
      extend(std::move(longer));
      if (plan.sources.contains(follower)) return;
    }
    if (candidates.empty()) extend(std::move(plan));
  }

  Link::Solution solution(std::size_t place, std::size_t follower) const {
    return link_at(place).solve_for(follower, schema_).value_or(Link::Solution());
  }

  Expr formula_of(std::size_t follower, const std::vector<std::size_t>& sources) const {
    if (!is_conditional(sources[0])) return solution(sources[0], follower).value;
    std::vector<Expr> branches;
    for (const std::size_t place : sources)
      branches.insert(branches.end(), {link_at(place).condition, solution(place, follower).value});
    branches.push_back(field_ref(schema_, follower));
    return make(Op::Case, schema_[follower].type, std::move(branches));
  }

  /// Writes the followers out in one another, unless they go in a circle.
  void try_out(const Plan& plan) {
    ++tried_;
    Change change{field_};
    std::map<std::size_t, Expr> open;
    for (const auto& [follower, sources] : plan.sources) open[follower] = formula_of(follower, sources);
    while (!open.empty()) {
      const auto ready = std::ranges::find_if(open, [&](const auto& entry) {
        return std::ranges::none_of(fields_of(entry.second), [&](std::size_t read) {
          return read != entry.first && open.contains(read);
        });
      });
      if (ready == open.end()) return;
      change.followers.push_back({ready->first, change.after(ready->second)});
      if (change.followers.back().value->size > kLargestFollower) return;
      open.erase(ready);
    }
    if (!change.followers.empty()) found_.push_back(finished(std::move(change), plan));
  }

  /// Of an equation that a follower is worked out from, only what an earlier case can spoil is left.
  Expr still_violated(std::size_t place, const Plan& plan, const Change& change) const {
    Expr violated = change.after(demands_[place].violation);
    for (const auto& [follower, sources] : plan.sources) {
      const auto own = std::ranges::find(sources, place);
      if (own == sources.end() || !solution(place, follower).always_fits) continue;
      const auto reads_follower = [&, field = follower](std::size_t source) {
        return mentions(link_at(source).condition, field);
      };
      if (sources.size() > 1 && std::ranges::any_of(sources, reads_follower)) break;
      std::vector<Expr> earlier;
      for (auto source = sources.begin(); source != own; ++source)
        earlier.push_back(change.after(link_at(*source).condition));
      return rules::all_of({any_of(earlier), violated});
    }
    return violated;
  }

  Change finished(Change change, const Plan& plan) const {
    std::set<std::size_t> places(readers_[field_].begin(), readers_[field_].end());
    change.may_lose_allow = mentions(allowed_, field_);
    for (const auto& [field, value] : change.followers) {
      places.insert(readers_[field].begin(), readers_[field].end());
      change.may_lose_allow = change.may_lose_allow || mentions(allowed_, field);
      const std::size_t rule = demands_[plan.sources.at(field)[0]].rule;
      if (!schema_[field].nullable) add_barrier(change, missing(value), rule);
      if (!schema_[field].allowed.empty())
        add_barrier(change, one_of(value, schema_[field].allowed, true), rule);
    }
    change.declared = change.barriers.size();
    for (const std::size_t place : places) {
      const auto follows_it = [&](const auto& entry) {
        return std::ranges::count(entry.second, place) > 0 && solution(place, entry.first).always_fits;
      };
      add_barrier(change, still_violated(place, plan, change), demands_[place].rule,
                  demands_[place].link && std::ranges::none_of(plan.sources, follows_it));
    }
    return change;
  }

  const rules::Schema& schema_;
  const std::vector<Demand>& demands_;
  const std::vector<bool>& changeable_;
  /// For each field, the demands that read it.
  std::vector<std::vector<std::size_t>> readers_;
  Expr allowed_;
  std::size_t field_ = 0;
  std::size_t tried_ = 0;
  std::vector<Change> found_;
};

bool leaves_a_link(const Change& change) {
  return std::ranges::any_of(change.barriers, &Change::Barrier::is_link);
}

void add_ways_through_allows(Ways& ways, const rules::RuleSet& set,
                             const std::vector<std::vector<bool>>& kept) {
  const std::size_t direct = ways.own.size();
  for (std::size_t allow = 0; allow < kept.size(); ++allow) {
    for (std::size_t i = 0; i < direct; ++i) {
      const auto is_waived = [&](const Change::Barrier& barrier) {
        return !kept[allow][barrier.rule.value_or(0)];
      };
      const bool may_need_it = ways.own[i].may_lose_allow && std::ranges::count(kept[allow], false) > 0;
      if (may_need_it || std::ranges::any_of(ways.own[i].barriers, is_waived))
        ways.own.push_back(through_allow(ways.own[i], set, allow, kept[allow]));
    }
  }
}

void note_formulas(const std::vector<Demand>& demands, const rules::Schema& schema, std::vector<Ways>& all) {
  for (const Demand& demand : demands) {
    if (!demand.link || !is_constant(demand.link->condition, true)) continue;
    const std::vector<std::size_t> subjects = demand.link->solvable(schema);
    if (!subjects.empty()) all[subjects[0]].formula = demand.fields;
  }
  for (Ways& ways : all) {
    for (std::size_t known = 0; known < ways.formula.size();) {
      known = ways.formula.size();
      std::set<std::size_t> further;
      for (const std::size_t part : ways.formula)
        further.insert(all[part].formula.begin(), all[part].formula.end());
      ways.formula.merge(further);
    }
  }
}

}  // namespace

std::vector<Ways> find_ways(const rules::RuleSet& set, const std::vector<bool>& changeable,
                            const std::vector<std::vector<bool>>& kept) {
  const std::vector<Demand> demands = demands_of(set.rules);
  Planner planner(set, demands, changeable);
  std::vector<Ways> all(set.schema.size());
  for (std::size_t field = 0; field < all.size(); ++field) {
    all[field].own = planner.changes_of(field);
    const auto whole = std::ranges::find_if(
        all[field].own, [](const Change& change) { return !change.is_plain() && !leaves_a_link(change); });
    for (std::size_t i = 0; whole != all[field].own.end() && i < whole->followers.size(); ++i)
      all[whole->followers[i].field].leading.push_back(*whole);
  }
  for (Ways& ways : all) {
    const bool keeps_up = !std::ranges::all_of(ways.own, leaves_a_link);
    if (keeps_up) ways.leading.clear();
    add_ways_through_allows(ways, set, kept);
    ways.screens = ways.own;
    if (!ways.leading.empty())
      std::erase_if(ways.screens.emplace_back(ways.own[0]).barriers,
                    [](const Change::Barrier& barrier) { return barrier.is_link; });
  }
  note_formulas(demands, set.schema, all);
  return all;
}

Change through_allow(Change change, const rules::RuleSet& set, std::size_t allow,
                     const std::vector<bool>& kept) {
  const auto waived = std::remove_if(
      change.barriers.begin() + static_cast<std::ptrdiff_t>(change.declared), change.barriers.end(),
      [&](const Change::Barrier& barrier) { return !kept[barrier.rule.value_or(0)]; });
  change.barriers.erase(waived, change.barriers.end());
  change.allow = allow;
  change.may_lose_allow = false;
  for (const Expr& part : conjuncts(set.allows[allow].body))
    add_barrier(change, not_true(change.after(part)), std::nullopt);
  return change;
}

}  // namespace satbo::audit
