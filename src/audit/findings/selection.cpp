#include "audit/findings/selection.hpp"

#include <algorithm>
#include <map>

#include "audit/findings/priors.hpp"
#include "audit/survey/association.hpp"
#include "audit/thresholds.hpp"
#include "base/random.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

constexpr std::size_t kAttacks = 40;
constexpr std::size_t kMostLeads = 400;

bool is_limit(const Lead& lead) {
  return lead.topic == Topic::Bands || lead.topic == Topic::Limit || lead.topic == Topic::Cap;
}

bool is_overall(const Lead& lead) {
  return lead.topic >= Topic::UnusedValue;
}

bool is_firm_identity(const Lead& lead, const Survey& survey) {
  return lead.topic == Topic::Identity && lead.belief >= kBeliefOfARule &&
         2 * lead.holes[0].support >= survey.profile.rows;
}

/// Limits on a field that moves with a weightier one of the same formula; and bounds between two such fields.
void drop_shadows(std::vector<Lead>& leads, const Survey& survey) {
  std::vector<std::pair<std::size_t, std::set<std::size_t>>> formulas;
  for (const Lead& lead : leads) {
    const Relation& relation = lead.holes[0].region.relation;
    if (is_firm_identity(lead, survey))
      formulas.emplace_back(relation.subject->field, fields_of(relation.claim));
  }
  for (const Axis& axis : survey.axes) {
    if (axis.has_bounds()) formulas.emplace_back(axis.index, survey.ways[axis.index].formula);
  }
  for (const auto& formula : formulas) {
    const std::size_t subject = formula.first;
    const std::set<std::size_t>& tied = formula.second;
    if (tied.empty()) continue;
    const auto weight = [&](std::size_t field) {
      return std::tuple(survey.axes[field].mentions.has_one_sided_bound, field == survey.amount,
                        field != subject, SIZE_MAX - field);
    };
    std::set<std::size_t> shadows;
    for (const std::size_t field : tied) {
      const auto casts_it = [&](std::size_t twin) {
        return survey.axes[twin].is_changeable() && survey.axes[twin].has_bounds() &&
               survey.axes[field].has_bounds() && weight(twin) > weight(field) &&
               (field == subject || twin == subject) &&
               rank_agreement(survey.axes[field], survey.axes[twin]) > kShadowAgreement;
      };
      if (std::ranges::any_of(tied, casts_it)) shadows.insert(field);
    }
    for (Lead& lead : leads) {
      const std::size_t field = lead.holes[0].field;
      const std::set<std::size_t> fields = lead.fields();
      if (lead.holes[0].is_relation()) {
        // Of two bounds that say the same, the one between inputs is told.
        if (lead.topic != Topic::Identity && fields.contains(subject)) lead.belief *= 0.98;
      } else if (tied.contains(field) && survey.axes[field].has_bounds()) {
        const bool is_within =
            std::ranges::count_if(fields, [&](std::size_t own) { return tied.contains(own); }) > 1;
        if (is_within || (is_limit(lead) && shadows.contains(field))) lead.belief = 0;
      }
    }
  }
}

struct Tampering {
  std::size_t field;
  rules::Row row;
};

class Selection {
 public:
  explicit Selection(const Survey& survey) : survey_(survey), kept_(survey.axes.size()) {}

  /// Takes the lead in, unless it repeats those taken so far.
  bool admits(const Lead& lead) {
    const std::set<std::size_t> fields = lead.fields();
    if (is_firm_identity(lead, survey_)) {
      const Hole& hole = lead.holes[0];
      worked_out_.emplace(hole.region.relation.subject->field, precedent_of(hole, survey_.rules.schema));
    }
    if (lead.topic == Topic::Identity || is_overall(lead)) return true;
    const std::vector<Tampering> attacks = attacks_through(lead);
    double stopped = 0;
    double mirrored = 0;
    for (const Tampering& attack : attacks) {
      const auto formula = worked_out_.find(attack.field);
      bool by_any =
          lead.topic <= Topic::Order && formula != worked_out_.end() && holds(formula->second, attack.row);
      bool by_mirror = false;
      for (const Barrier& barrier : kept_[attack.field]) {
        // A rule for each grade is not replaced by a rule for each of its sub-grades.
        if (lead.key && barrier.keys > std::max(survey_.axes[*lead.key].distinct(), kFewValues) &&
            barrier.fields != fields)
          continue;
        const bool is_mirror =
            barrier.fields == fields && barrier.field != attack.field && !lead.key &&
            (survey_.axes[barrier.field].has_bounds() || survey_.axes[attack.field].has_bounds());
        if ((!by_any || (is_mirror && !by_mirror)) && holds(barrier.precedent, attack.row)) {
          by_any = true;
          by_mirror = by_mirror || is_mirror;
        }
      }
      stopped += by_any ? 1 : 0;
      mirrored += by_mirror ? 1 : 0;
    }
    const auto all = static_cast<double>(attacks.size());
    if (attacks.empty()) return !lead.key;
    if (stopped >= kShareRepeated * all || mirrored >= kShareMirrored * all) return false;
    for (const Hole& hole : lead.holes) {
      const Expr precedent = precedent_of(hole, survey_.rules.schema);
      for (const std::size_t field : hole.fields())
        kept_[field].push_back(
            {precedent, fields, hole.field,
             survey_.axes[*fields_of(hole.conditions.empty() ? precedent : hole.conditions[0]).begin()]
                 .distinct()});
    }
    return true;
  }

 private:
  struct Barrier {
    Expr precedent;
    std::set<std::size_t> fields;
    std::size_t field;
    /// How many values the field of its first condition has.
    std::size_t keys;
  };

  /// Real rows with the value of another real row, where that puts them in a hole and the rules accept it.
  std::vector<Tampering> attacks_through(const Lead& lead) const {
    constexpr std::size_t kTriesEach = 8;
    const Sample& sample = survey_.sample;
    Random random(1);
    double support = 0;
    for (const Hole& hole : lead.holes) support += static_cast<double>(hole.support);
    std::vector<Tampering> attacks;
    double due = 0.5;
    for (const Hole& hole : lead.holes) {
      // A table's entries count by their rows and alike, half and half, so that a rare one is not lost in it.
      due += kAttacks *
             (static_cast<double>(hole.support) / support + 1 / static_cast<double>(lead.holes.size())) / 2;
      const auto wanted = static_cast<std::size_t>(due);
      if (wanted <= attacks.size()) continue;
      const Axis& axis = survey_.axes[hole.field];
      const Expr region = hole.region.condition(axis.subject());
      const std::vector<std::size_t> victims = sample.meeting_all(hole.conditions).indices();
      const std::vector<std::size_t> donors =
          sample.meeting(hole.is_relation() ? present(axis.subject()) : region).indices();
      for (std::size_t tries = kTriesEach * (wanted - attacks.size());
           tries > 0 && attacks.size() < wanted && !victims.empty() && !donors.empty(); --tries) {
        rules::Row row = sample.table()->row(random.pick(victims));
        row[hole.field] = sample.table()->value(random.pick(donors), hole.field);
        // The ways take turns, since a patch that reads a follower stops some of them only.
        const std::vector<Change>& screens = survey_.ways[hole.field].screens;
        for (std::size_t turn = 0; turn < screens.size(); ++turn) {
          const Change& change = screens[(attacks.size() + turn) % screens.size()];
          if (!change.passes(row)) continue;
          rules::Row changed = change.applied_to(row, row[hole.field]);
          if (!holds(region, changed)) continue;
          attacks.push_back({hole.field, std::move(changed)});
          break;
        }
      }
      due -= static_cast<double>(wanted - attacks.size());
    }
    return attacks;
  }

  const Survey& survey_;
  /// By field.
  std::vector<std::vector<Barrier>> kept_;
  /// For each field that a formula gives, where that is broken.
  std::map<std::size_t, Expr> worked_out_;
};

}  // namespace

std::vector<Lead> select_leads(std::vector<Lead> leads, const Survey& survey, const Sample* bad) {
  drop_shadows(leads, survey);
  for (Lead& lead : leads) {
    if (bad == nullptr || lead.belief == 0) continue;
    log::Bitmap stopped(bad->size());
    for (const Hole& hole : lead.holes) stopped |= bad->meeting(precedent_of(hole, survey.rules.schema));
    if (stopped.count() >= kBadRowsOfAHoleInUse)
      lead.belief = std::max(lead.belief, std::lerp(lead.belief, priors::kSingleHole, 0.5));
  }
  std::erase_if(leads, [](const Lead& lead) { return lead.belief < kBeliefWorthTelling; });
  std::ranges::stable_sort(leads, std::greater(), &Lead::belief);
  Selection selection(survey);
  std::vector<Lead> kept;
  std::size_t deep = 0;
  for (Lead& lead : leads) {
    if (!is_overall(lead) && deep == kMostLeads) continue;
    if (!selection.admits(lead)) continue;
    deep += is_overall(lead) ? 0 : 1;
    kept.push_back(std::move(lead));
  }
  return kept;
}

}  // namespace satbo::audit
