#include "audit/holes/sifter.hpp"

#include <algorithm>
#include <cmath>

#include "audit/holes/clustering.hpp"
#include "audit/holes/openings.hpp"
#include "audit/holes/surprise.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using Form = Condition::Form;
using Shape = Region::Shape;

namespace {

class Sifter {
 public:
  Sifter(const Survey& survey, const Axis& axis, HistogramIndex& index, const RegionFinder& finder,
         const std::vector<std::size_t>& tried)
      : survey_(survey),
        sample_(survey.sample),
        all_(survey.catalogue.conditions),
        axis_(axis),
        index_(index),
        finder_(finder),
        tried_(tried),
        exposed_(survey.sample, axis, survey.rules.rules),
        unexplained_(exposed_) {
    for (const std::size_t i : tried) ++(all_[i].form == Form::Threshold ? thresholds_ : others_);
  }

  std::vector<Hole> run(const std::vector<Candidate>& candidates) {
    std::vector<std::tuple<std::size_t, double, std::size_t>> order;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const Conjunction& conjunction = candidates[i].conjunction;
      double width = rows_within(conjunction, exposed_.into(candidates[i].region));
      // A looser form has to cover clearly more, or it has only swept up a few rows by luck.
      for (const std::size_t part : conjunction)
        width *= all_[part].form == Form::Value ? 1 : all_[part].form == Form::Stated ? 0.97 : 0.94;
      order.emplace_back(conjunction.size(), -width, i);
    }
    std::ranges::sort(order);
    for (const auto& [size, width, i] : order) {
      if (size == 0) {
        keep_overall(candidates[i].region);
      } else if (width < 0) {
        judge(candidates[i].conjunction, candidates[i].region);
      }
    }
    return std::move(holes_);
  }

 private:
  log::Bitmap sample_rows(const Conjunction& conjunction) const {
    log::Bitmap rows(sample_.size(), true);
    for (const std::size_t part : conjunction) rows &= sample_.meeting(all_[part].expr);
    return rows;
  }

  /// Scales the sample's share up to the log.
  double rows_within(const Conjunction& conjunction, const log::Bitmap& rows, const log::Bitmap& open) {
    const auto support = static_cast<double>(total(index_.histogram(conjunction)));
    const auto sampled = static_cast<double>(rows.count());
    return sampled == 0 ? support : support * static_cast<double>(count_both(rows, open)) / sampled;
  }

  double rows_within(const Conjunction& conjunction, const log::Bitmap& open) {
    return rows_within(conjunction, sample_rows(conjunction), open);
  }

  /// A row where the field is missing says nothing of which values it takes.
  bool ignores_missing(const std::vector<Code>& codes) const {
    return codes[0] != 0 && codes.size() + 1 < axis_.code_count();
  }

  const log::Bitmap& telling_rows(const std::vector<Code>& codes) const {
    return sample_.meeting(ignores_missing(codes) ? present(axis_.subject()) : rules::truth(true));
  }

  double telling_count(const Histogram& rows, const std::vector<Code>& codes) const {
    return static_cast<double>(total(rows) - (ignores_missing(codes) ? rows[0] : 0));
  }

  /// What the evidence must be divided by, as the rows on both sides come from few accounts.
  double discount(const Conjunction& conjunction, const Region& region) {
    const log::Bitmap& telling = telling_rows(region.codes);
    const log::Bitmap& inside = sample_.meeting(region.condition(axis_.subject()));
    double most = 1;
    for (const std::size_t part : conjunction) {
      const log::Bitmap around = sample_rows(without(conjunction, part)) & telling;
      most = std::max(most, clustering(survey_, around, sample_.meeting(all_[part].expr), inside));
    }
    return most;
  }

  /// The surprise of finding the codes empty, against each conjunction that lacks one of the `doubted`.
  double evidence(const Conjunction& conjunction, const std::vector<Code>& codes,
                  const Conjunction& doubted) {
    const Histogram& rows = index_.histogram(conjunction);
    const log::Bitmap inside = sample_rows(conjunction);
    double least = HUGE_VAL;
    for (const std::size_t part : doubted) {
      const Conjunction parent = without(conjunction, part);
      const Histogram& wider = index_.histogram(parent);
      const log::Bitmap around = sample_rows(parent);
      double sum = 0;
      for (const auto& [unexplained, alike] : unexplained_.partition(codes)) {
        if (total(wider, alike) == 0) continue;
        const log::Bitmap open = *unexplained & telling_rows(codes);
        sum += surprise(rows_within(parent, around, open), static_cast<double>(total(wider, alike)),
                        rows_within(conjunction, inside, open), static_cast<double>(total(rows, alike)));
      }
      least = std::min(least, sum);
      if (least < 1) break;
    }
    return least;
  }

  double needed(const Conjunction& conjunction) const {
    double hypotheses = 3 / std::tgamma(static_cast<double>(conjunction.size()) + 1);
    for (const std::size_t part : conjunction)
      hypotheses *= all_[part].form == Form::Threshold ? 2 * thresholds_ : others_;
    return surprise_needed(hypotheses);
  }

  /// Whether the region empties at the threshold, rather than fading out somewhere before it.
  bool is_abrupt(const Conjunction& conjunction, std::size_t threshold, const std::vector<Code>& codes,
                 double discounted_by) {
    const Condition& condition = all_[threshold];
    const Conjunction rest = without(conjunction, threshold);
    const Histogram& rows = index_.histogram(conjunction);
    const Histogram& outer = index_.histogram(condition.wider ? with(rest, *condition.wider) : rest);
    const Count inner = condition.narrower ? total(index_.histogram(with(rest, *condition.narrower))) : 0;
    return surprise(static_cast<double>(total(outer) - inner), static_cast<double>(total(outer, codes)),
                    static_cast<double>(total(rows) - inner),
                    static_cast<double>(total(rows, codes))) >= discounted_by * surprise_needed(thresholds_);
  }

  /// Absent values make a list of what is allowed, or else stand on their own evidence.
  std::optional<Region> settle_values(const Conjunction& conjunction, const std::vector<Code>& absent,
                                      double found, double discounted_by) {
    const double per_value = std::log(static_cast<double>(axis_.dimension.points.size()));
    if (std::optional<Region> list = axis_.role == Role::Category
                                         ? finder_.outside_seen(index_.histogram(conjunction))
                                         : std::nullopt) {
      const auto allowed = static_cast<double>(list->values.size());
      const bool is_shorter = absent.size() > 1 && absent.size() >= list->values.size();
      if (is_shorter && found / discounted_by >= needed(conjunction) + allowed * per_value) return list;
    }
    std::vector<Code> likely;
    double best = 0;
    for (const Code code : absent) {
      const double own = evidence(conjunction, {code}, conjunction) / discounted_by;
      if (own >= per_value + 4) likely.push_back(code);
      best = std::max(best, own);
    }
    if (likely.empty() || best < needed(conjunction) + per_value - 1) return std::nullopt;
    return finder_.among(std::move(likely));
  }

  /// The rows that the codes would hold if the least telling condition made no difference.
  double expected(const Conjunction& conjunction, const std::vector<Code>& codes) {
    double rate = 1;
    for (const std::size_t part : conjunction) {
      const Histogram& wider = index_.histogram(without(conjunction, part));
      rate = std::min(rate, static_cast<double>(total(wider, codes)) / telling_count(wider, codes));
    }
    return rate * telling_count(index_.histogram(conjunction), codes);
  }

  void judge(const Conjunction& conjunction, Region region) {
    const double found = evidence(conjunction, region.codes, conjunction);
    if (found < needed(conjunction) || rows_within(conjunction, unexplained_.into(region)) < kLeastSupport)
      return;
    if (region.is_minimum() && belong_to_few_accounts(survey_, sample_rows(conjunction))) return;
    if (region.shape == Shape::Among) region = finder_.among(region.codes);
    const double discounted_by = discount(conjunction, region);
    if (found / discounted_by < needed(conjunction)) return;
    if (region.shape == Shape::Among) {
      std::optional<Region> settled = settle_values(conjunction, region.codes, found, discounted_by);
      if (!settled) return;
      region = std::move(*settled);
    }
    for (const std::size_t part : conjunction) {
      if (all_[part].form == Form::Threshold && !is_abrupt(conjunction, part, region.codes, discounted_by))
        return;
      if (total(index_.histogram(without(conjunction, part)), region.codes) < kLeastSupport) return;
    }
    const auto precedents = static_cast<double>(total(index_.histogram(conjunction), region.codes));
    if (expected(conjunction, region.codes) >= kChancePerPrecedent * precedents)
      keep(conjunction, std::move(region));
  }

  /// Other values of the same field under which the region is empty too. One finding makes these less of a
  /// stretch, so they need less evidence.
  std::vector<std::size_t> siblings(const Conjunction& conjunction, std::size_t part, const Region& region) {
    const auto is_value = [&](std::size_t i) {
      return all_[i].form == Form::Value && all_[i].expr->op == rules::Op::Equal;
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
             evidence(sibling, region.codes, {i}) < enough;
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
    return reach(second) <= reach(first) + 1 && reach(second) >= reach(first) - 3;
  }

  void keep(const Conjunction& conjunction, Region region) {
    Hole hole{axis_.index, {}, std::move(region)};
    std::vector<Conjunction> alternatives{conjunction};
    for (const std::size_t part : conjunction) {
      hole.conditions.push_back(all_[part].expr);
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
      hole.reach += rows_within(alternative, exposed_.into(hole.region));
      hole.expected += expected(alternative, hole.region.codes);
    }
    unexplained_.account_for(hole.region.codes, sample_.meeting_all(hole.conditions));
    holes_.push_back(std::move(hole));
  }

  /// These need no evidence: a question about the whole log is worth asking however short the log is.
  void keep_overall(const Region& region) {
    const log::Bitmap open = exposed_.into(region);
    if (region.shape == Shape::Among) {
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
    holes_.push_back({axis_.index, {}, region, total(index_.histogram({})), 0, rows_within({}, open)});
    unexplained_.account_for(region.codes, log::Bitmap(sample_.size(), true));
  }

  const Survey& survey_;
  const Sample& sample_;
  const std::vector<Condition>& all_;
  const Axis& axis_;
  HistogramIndex& index_;
  const RegionFinder& finder_;
  const std::vector<std::size_t>& tried_;
  const Openings exposed_;
  Openings unexplained_;
  double thresholds_ = 0;
  double others_ = 0;
  std::vector<Hole> holes_;
};

}  // namespace

std::vector<Hole> sift(const Survey& survey, const Axis& axis, HistogramIndex& index,
                       const RegionFinder& finder, const LatticeResult& lattice) {
  return Sifter(survey, axis, index, finder, lattice.conditions).run(lattice.candidates);
}

}  // namespace satbo::audit
