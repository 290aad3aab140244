#include "audit/holes/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "audit/holes/surprise.hpp"
#include "audit/survey/association.hpp"

namespace satbo::audit {

using Form = Condition::Form;

namespace {

constexpr double kMostConjunctions = 60'000;
constexpr double kMostConjunctionsInAll = 700'000;

/// The G statistic of a condition against the field.
double association(const Histogram& rows, const Histogram& overall) {
  const double share = static_cast<double>(total(rows)) / static_cast<double>(total(overall));
  const auto term = [](double found, double expected) {
    return found > 0 ? found * std::log(found / expected) : 0;
  };
  double sum = 0;
  for (std::size_t code = 0; code < rows.size(); ++code) {
    const auto all = static_cast<double>(overall[code]);
    const auto inside = static_cast<double>(rows[code]);
    sum += term(inside, all * share) + term(all - inside, all * (1 - share));
  }
  return sum;
}

class Lattice {
 public:
  Lattice(const Survey& survey, HistogramIndex& index, const RegionFinder& finder,
          const std::vector<bool>& shadows)
      : survey_(survey),
        all_(survey.catalogue.conditions),
        index_(index),
        finder_(finder),
        shadows_(shadows),
        singles_(all_.size()) {}

  LatticeResult run(std::size_t depth, const Deadline& deadline) {
    for (Region& region : finder_.overall(index_.histogram({})))
      result_.candidates.push_back({{}, std::move(region)});
    choose_conditions();
    std::vector<std::size_t> usable = result_.conditions;
    for (std::size_t size = 1; size <= depth && !result_.out_of_time; ++size) {
      if (size > 1) keep_most_related(usable, size);
      descend({}, usable, size, deadline);
    }
    return std::move(result_);
  }

 private:
  void choose_conditions() {
    const Count rows = total(index_.histogram({}));
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (!index_.knows(i) || (all_[i].form == Form::Threshold && shadows_[all_[i].dimension])) continue;
      const Count meeting = total(index_.histogram({i}));
      if (meeting >= kLeastSupport && meeting < rows) result_.conditions.push_back(i);
      singles_[i] = &index_.histogram({i});
    }
  }

  void keep_most_related(std::vector<std::size_t>& usable, std::size_t size) {
    const double most =
        std::min(kMostConjunctions, kMostConjunctionsInAll / static_cast<double>(survey_.axes.size()));
    std::vector<std::pair<double, std::size_t>> ranked;
    ranked.reserve(usable.size());
    for (const std::size_t i : usable)
      ranked.emplace_back(-association(index_.histogram({i}), index_.histogram({})), i);
    std::ranges::sort(ranked);
    usable.clear();
    double thresholds = 0;
    for (const auto& [strength, i] : ranked) {
      if (all_[i].form == Form::Threshold) ++thresholds;
      const double others = static_cast<double>(usable.size()) + 1 - thresholds;
      const auto parts = static_cast<double>(size);
      if (std::pow(others, parts - 1) / std::tgamma(parts) * (others / parts + thresholds) > most) {
        result_.narrowed = true;
        break;
      }
      usable.push_back(i);
    }
    std::ranges::sort(usable);
  }

  bool can_join(const Conjunction& conjunction, std::size_t added) const {
    const Condition& next = all_[added];
    return std::ranges::none_of(conjunction, [&](std::size_t i) {
      if (all_[i].form == Form::Threshold && next.form == Form::Threshold) return true;
      return all_[i].dimension == next.dimension &&
             (all_[i].form != Form::Exclusion || next.form != Form::Exclusion);
    });
  }

  void descend(const Conjunction& start, const std::vector<std::size_t>& usable, std::size_t size,
               const Deadline& deadline) {
    if (deadline.passed()) result_.out_of_time = true;
    if (result_.out_of_time) return;
    const Histogram& wider = index_.histogram(start);
    const HistogramIndex::Words words = index_.words(start);
    Histogram rows;
    for (const std::size_t added : usable) {
      if ((!start.empty() && added <= start.back()) || !can_join(start, added)) continue;
      index_.narrow(words, wider, added, rows);
      const Count support = total(rows);
      if (support < kLeastSupport || support == total(wider)) continue;
      if (start.size() + 1 < size) {
        descend(with(start, added), usable, size, deadline);
      } else if (finder_.may_hold_a_region(rows, wider) &&
                 (start.size() != 1 || finder_.may_hold_a_region(rows, *singles_[added]))) {
        visit(with(start, added), rows);
      }
    }
  }

  void visit(const Conjunction& conjunction, const Histogram& rows) {
    std::vector<const Histogram*> parents;
    for (const std::size_t part : conjunction)
      parents.push_back(&index_.histogram(without(conjunction, part)));
    const bool has_threshold =
        std::ranges::any_of(conjunction, [&](std::size_t i) { return all_[i].form == Form::Threshold; });
    const bool plain = conjunction.size() == 1 && !has_threshold;
    for (Region& region : finder_.conditional(rows, parents)) {
      // Traffic merely thins out sooner under countless conjunctions. Only plain or marked cases count.
      const bool thins_out = region.is_limit() && region.bound != 0 && !region.sharp;
      const double least_share = thins_out && !plain ? kMarkedShare : 0;
      if (has_threshold && region.is_minimum()) continue;
      const bool promising = std::ranges::all_of(parents, [&](const Histogram* parent) {
        const auto wider = static_cast<double>(total(*parent));
        const auto marked = static_cast<double>(total(*parent, region.codes));
        return marked >= least_share * wider &&
               surprise(wider, marked, static_cast<double>(total(rows)),
                        static_cast<double>(total(rows, region.codes))) >= kWorthALook;
      });
      if (promising) result_.candidates.push_back({conjunction, std::move(region)});
    }
  }

  const Survey& survey_;
  const std::vector<Condition>& all_;
  HistogramIndex& index_;
  const RegionFinder& finder_;
  const std::vector<bool>& shadows_;
  std::vector<const Histogram*> singles_;
  LatticeResult result_;
};

}  // namespace

LatticeResult search_lattice(const Survey& survey, const Axis& axis, Histograms& histograms,
                             const RegionFinder& finder, std::size_t depth, const Deadline& deadline) {
  std::vector<bool> shadows(survey.catalogue.dimensions.size());
  for (const Axis& other : survey.axes) {
    shadows[other.index] = axis.has_bounds() && other.role == Role::Amount &&
                           std::abs(rank_agreement(axis, other)) > kMovesTogether;
  }
  LatticeResult all;
  std::set<std::size_t> conditions;
  std::set<Conjunction> seen;
  for (HistogramIndex& part : histograms.parts()) {
    LatticeResult own = Lattice(survey, part, finder, shadows).run(depth, deadline);
    std::erase_if(own.candidates,
                  [&](const Candidate& candidate) { return seen.contains(candidate.conjunction); });
    for (Candidate& candidate : own.candidates) {
      seen.insert(candidate.conjunction);
      all.candidates.push_back(std::move(candidate));
    }
    conditions.insert(own.conditions.begin(), own.conditions.end());
    all.out_of_time = all.out_of_time || own.out_of_time;
    all.narrowed = all.narrowed || own.narrowed;
  }
  all.conditions.assign(conditions.begin(), conditions.end());
  return all;
}

}  // namespace satbo::audit
