#include "audit/holes/sifter.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/clustering.hpp"
#include "audit/holes/evidence.hpp"
#include "audit/holes/movable_rows.hpp"
#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using Form = Condition::Form;
using Shape = Region::Shape;

namespace {

class Sifter {
 public:
  Sifter(const Survey& survey, const Axis& axis, Histograms& index, const RegionFinder& finder,
         const std::vector<std::size_t>& tried)
      : survey_(survey),
        sample_(survey.sample),
        all_(survey.catalogue.conditions),
        axis_(axis),
        index_(index),
        finder_(finder),
        tried_(tried),
        exposed_(survey, axis),
        unexplained_(exposed_),
        evidence_(survey, axis, index, unexplained_, tried) {}

  std::vector<Hole> run(const std::vector<Candidate>& candidates) {
    std::vector<std::tuple<std::size_t, double, std::size_t>> order;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const Conjunction& conjunction = candidates[i].conjunction;
      double width = evidence_.rows_within(conjunction, exposed_.into(candidates[i].region));
      // A looser form has to cover clearly more, or it has only swept up a few rows by luck.
      for (const std::size_t part : conjunction)
        width *= all_[part].form == Form::OneValue ? 1 : all_[part].form == Form::Stated ? 0.97 : 0.94;
      order.emplace_back(conjunction.size(), -width, i);
    }
    std::ranges::sort(order);
    for (const auto& [size, width, i] : order) order_.push_back(&candidates[i]);
    for (const auto& [size, width, i] : order) {
      if (size == 0) {
        keep_overall(without_barred_values(candidates[i].region));
      } else if (width < 0) {
        judge(candidates[i].conjunction, candidates[i].region);
      }
    }
    return std::move(holes_);
  }

 private:
  /// Absent values make a list of what is allowed, or else stand on their own evidence.
  std::optional<Region> settle_values(const Conjunction& conjunction, const std::vector<Code>& absent,
                                      double found, double discounted_by) {
    const double per_value = std::log(static_cast<double>(axis_.dimension.points.size()));
    if (std::optional<Region> list = axis_.role == Role::Category
                                         ? finder_.outside_seen(index_.histogram(conjunction))
                                         : std::nullopt) {
      const auto allowed = static_cast<double>(list->values.size());
      const bool is_shorter = absent.size() > 1 && absent.size() >= list->values.size();
      if (is_shorter && found / discounted_by >= evidence_.needed(conjunction) + allowed * per_value)
        return list;
    }
    std::vector<Code> likely;
    double best = 0;
    for (const Code code : absent) {
      const double own = evidence_.surprise_of(conjunction, {code}, conjunction) / discounted_by;
      if (own >= per_value + 4) likely.push_back(code);
      best = std::max(best, own);
    }
    if (likely.empty() || best < evidence_.needed(conjunction) + per_value - 1) return std::nullopt;
    return finder_.among(std::move(likely));
  }

  void judge(const Conjunction& conjunction, Region region) {
    const double found = evidence_.surprise_of(conjunction, region.codes, conjunction);
    if (found < evidence_.needed(conjunction) ||
        evidence_.rows_within(conjunction, unexplained_.into(region)) < kLeastSupport)
      return;
    // A minimum rests on its edge alone, and among many categories some start abruptly by luck.
    if (region.is_minimum() && (region.rows_missed < evidence_.needed(conjunction) ||
                                belong_to_few_accounts(survey_, evidence_.sample_rows(conjunction))))
      return;
    for (const std::size_t part : conjunction) {
      if (total(index_.histogram(without(conjunction, part)), region.codes) < kLeastSupport) return;
      // Counting accounts is slow, and can only weaken the case.
      if (all_[part].form == Form::Threshold && region.shape != Shape::Among &&
          !evidence_.is_abrupt(conjunction, part, region, 1))
        return;
    }
    if (region.shape == Shape::Among) {
      region = finder_.among(region.codes);
      if (!settle_values(conjunction, region.codes, found, 1)) return;
    }
    const double discounted_by = evidence_.discount(conjunction, region);
    if (found / discounted_by < evidence_.needed(conjunction)) return;
    if (region.shape == Shape::Among) {
      std::optional<Region> settled = settle_values(conjunction, region.codes, found, discounted_by);
      if (!settled) return;
      region = std::move(*settled);
    }
    for (const std::size_t part : conjunction) {
      if (all_[part].form == Form::Threshold &&
          !evidence_.is_abrupt(conjunction, part, region, discounted_by))
        return;
      if (total(index_.histogram(without(conjunction, part)), region.codes) < kLeastSupport) return;
    }
    const auto precedents = static_cast<double>(total(index_.histogram(conjunction), region.codes));
    if (evidence_.expected(conjunction, region.codes) < kChancePerPrecedent * precedents) return;
    judge_tighter_values(conjunction, region);
    keep(conjunction, std::move(region));
  }

  /// Where the rules cap most values one by one, a limit on "all but one" is only the highest of many. It
  /// must not explain away a forgotten value's own, which may be just below it.
  void judge_tighter_values(const Conjunction& conjunction, const Region& region) {
    if (conjunction.size() != 1 || all_[conjunction[0]].form != Form::Exclusion || !region.is_limit() ||
        evidence_.rows_within(conjunction, exposed_.into(region)) >
            kShareLeftUncapped * static_cast<double>(total(index_.histogram(conjunction))))
      return;
    for (const Candidate* value : order_) {
      if (value->conjunction.size() == 1 && all_[value->conjunction[0]].form == Form::OneValue &&
          all_[value->conjunction[0]].dimension == all_[conjunction[0]].dimension && value->region.sharp &&
          value->region.shape == region.shape &&
          (region.bound - value->region.bound).sign() == region.direction())
        judge(value->conjunction, value->region);
    }
  }

  /// Other values of the same field under which the region is empty too. One finding makes these less of a
  /// stretch, so they need less evidence.
  std::vector<std::size_t> siblings(const Conjunction& conjunction, std::size_t part, const Region& region) {
    const auto is_value = [&](std::size_t i) {
      return all_[i].form == Form::OneValue && all_[i].expr->op == rules::Op::Equal;
    };
    std::vector<std::size_t> others;
    for (const std::size_t i : tried_) {
      if (i != part && is_value(part) && is_value(i) && all_[i].dimension == all_[part].dimension)
        others.push_back(i);
    }
    const double enough = surprise_needed(static_cast<double>(others.size()));
    std::erase_if(others, [&](std::size_t i) {
      const Conjunction sibling = with(without(conjunction, part), i);
      const Histogram& rows = index_.histogram(sibling);
      return total(rows, region.codes) > 0 || !borders_alike(index_.histogram(conjunction), rows, region) ||
             evidence_.surprise_of(sibling, region.codes, {i}) < enough;
    });
    return others;
  }

  /// A limit is shared only by traffic that comes as near to it, and no nearer.
  static bool borders_alike(const Histogram& first, const Histogram& second, const Region& region) {
    if (!region.is_limit() || region.bound == 0) return true;
    const auto reach = [&](const Histogram& rows) {
      std::ptrdiff_t furthest = -std::ssize(rows);
      for (std::ptrdiff_t code = 1; code < std::ssize(rows); ++code) {
        if (rows[code] > 0) furthest = std::max(furthest, code * region.direction());
      }
      return furthest;
    };
    const std::ptrdiff_t lead = reach(first) - reach(second);
    // The class after the first's last may hold the bound itself, and rows on both sides of it.
    if (lead < 0) return lead == -1 && Axis::is_point(static_cast<Code>(std::abs(reach(second))));
    if (lead < 2 || lead > 3) return lead < 2;
    double rows_missed = 0;
    for (std::ptrdiff_t place = reach(second) + 1; place <= reach(first); ++place)
      rows_missed += static_cast<double>(first[std::abs(place)]);
    rows_missed *= static_cast<double>(total(second)) / static_cast<double>(total(first));
    return rows_missed < kRowsMissedByALowerLimit;
  }

  void keep(const Conjunction& conjunction, Region region) {
    Hole hole{axis_.index, {}, std::move(region)};
    std::vector<Conjunction> alternatives{conjunction};
    for (const std::size_t part : conjunction) {
      hole.conditions.push_back(all_[part].expr);
      hole.dimensions.push_back(all_[part].dimension);
      if (alternatives.size() > 1) continue;
      std::set<rules::Value> values;
      for (const std::size_t other : siblings(conjunction, part, hole.region)) {
        alternatives.push_back(with(without(conjunction, part), other));
        values.insert({all_[part].expr->args[1]->value, all_[other].expr->args[1]->value});
      }
      if (!values.empty())
        hole.conditions.back() = rules::one_of(all_[part].expr->args[0], {values.begin(), values.end()});
    }
    for (const Conjunction& alternative : alternatives) {
      hole.support += total(index_.histogram(alternative));
      hole.reach += evidence_.rows_within(alternative, exposed_.into(hole.region));
      hole.expected += evidence_.expected(alternative, hole.region.codes);
    }
    unexplained_.account_for(hole.region.codes, sample_.meeting_all(hole.conditions));
    holes_.push_back(std::move(hole));
  }

  /// A list of what is allowed leaves out the values that the rules name only to bar them.
  Region without_barred_values(const Region& region) {
    if (region.shape != Shape::Outside) return region;
    const Histogram& rows = index_.histogram({});
    std::vector<Code> kept;
    for (Code code = 2; code < axis_.code_count(); code += 2) {
      if (!std::ranges::binary_search(region.codes, code) &&
          (rows[code] > 0 || exposed_.into(finder_.among({code})).any()))
        kept.push_back(code);
    }
    return kept.empty() ? region : finder_.outside(kept);
  }

  /// These need no evidence: a question about the whole log is worth asking however short the log is.
  void keep_overall(const Region& region) {
    const log::Bitmap open = exposed_.into(region);
    if (region.shape == Shape::Among && !axis_.has_bounds()) {
      if (!open.any()) return;
      // Unused values that the rules treat alike are one finding.
      for (Hole& hole : holes_) {
        if (hole.region.shape != Shape::Among || exposed_.into(hole.region) != open) continue;
        hole.region.codes.push_back(region.codes[0]);
        hole.region.values.push_back(region.values[0]);
        return;
      }
    }
    // One stand-in value can't tell whether a formula or a pattern leaves room, so the solver gets to look.
    if (!open.any() && region.is_limit() && region.bound != 0) return;
    holes_.push_back(
        {axis_.index, {}, region, total(index_.histogram({})), 0, evidence_.rows_within({}, open)});
    unexplained_.account_for(region.codes, log::Bitmap(sample_.size(), true));
  }

  const Survey& survey_;
  const Sample& sample_;
  const std::vector<Condition>& all_;
  const Axis& axis_;
  Histograms& index_;
  const RegionFinder& finder_;
  const std::vector<std::size_t>& tried_;
  const MovableRows exposed_;
  MovableRows unexplained_;
  HoleEvidence evidence_;
  std::vector<const Candidate*> order_;
  std::vector<Hole> holes_;
};

}  // namespace

std::vector<Hole> sift(const Survey& survey, const Axis& axis, Histograms& index, const RegionFinder& finder,
                       const LatticeResult& lattice) {
  return Sifter(survey, axis, index, finder, lattice.conditions).run(lattice.candidates);
}

}  // namespace satbo::audit
