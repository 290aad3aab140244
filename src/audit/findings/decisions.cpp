#include "audit/findings/decisions.hpp"

#include <algorithm>
#include <map>

#include "audit/thresholds.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {
namespace {

/// More tables than this under one key are more than one decision.
constexpr std::size_t kMostTablesUnderAKey = 4;

/// Leads with the same one are decided together.
struct Decision {
  Topic topic;
  std::set<std::size_t> fields;
  /// Where unlike things are decided at once, those that can be enforced stand apart from the rest.
  int part = 0;

  bool operator<(const Decision& other) const {
    return std::tie(topic, fields, part) < std::tie(other.topic, other.fields, other.part);
  }
};

Decision decision_on(const Lead& lead, const Survey& survey) {
  const Hole& hole = lead.proofs[0].hole;
  const Axis& axis = survey.axes[hole.field];
  const int standing = lead.belief >= kBeliefOfARule ? 1 : 0;
  const bool is_plain = hole.conditions.empty() || hole.excused > 0;
  switch (lead.topic) {
    case Topic::Identity:
    case Topic::RateLimit: return {Topic::Identity, fields_of(hole.region.relation.claim)};
    case Topic::SameSign: return {lead.topic, fields_of(hole.region.relation.claim)};
    case Topic::Override: return {lead.topic, {}, static_cast<int>(hole.waiver->allow)};
    case Topic::Order:
      if (is_plain && lead.proofs[0].precedents == 0 && (axis.role == Role::Time || axis.unit == Unit::Count))
        return {lead.topic, {}, standing + (axis.role == Role::Time ? 2 : 0)};
      return {lead.topic, fields_of(hole.region.relation.claim)};
    case Topic::Lookup:
      if (lead.key) return {lead.topic, {*lead.key}, standing};
      break;
    case Topic::SplitPayments:
    case Topic::Replay:
    case Topic::CounterEvasion:
    case Topic::Ledger:
    case Topic::Bands:
    case Topic::Limit:
    case Topic::Combination:
    case Topic::UnusedValue: break;
    case Topic::Cap:
      if (hole.field == survey.amount && hole.region.shape == Region::Shape::Above) break;
      return {lead.topic, {}, standing};
    case Topic::Presence:
    case Topic::Sign:
    case Topic::Required:
    case Topic::Vocabulary: return {lead.topic, {}, standing};
  }
  return {lead.holes[0].conditions.empty() ? lead.topic : Topic::Combination, lead.fields()};
}

bool is_conditional(Topic topic) {
  return topic == Topic::Lookup || topic == Topic::Bands || topic == Topic::Limit ||
         topic == Topic::Combination;
}

std::size_t count_fields(const Finding& finding) {
  std::set<std::size_t> fields;
  for (const Lead& lead : finding.leads) fields.merge(lead.fields());
  return fields.size();
}

/// A converse, or a fragment, belongs with the tables that are about its fields already.
std::size_t place_among_its_fields(const Lead& lead, const std::vector<Finding>& findings) {
  if (!is_conditional(lead.topic)) return findings.size();
  const std::set<std::size_t> own = lead.fields();
  return std::ranges::find_if(findings,
                              [&](const Finding& finding) {
                                if (!is_conditional(finding.topic())) return false;
                                std::set<std::size_t> fields;
                                for (const Lead& other : finding.leads) {
                                  if (other.fields() == own) return true;
                                  fields.merge(other.fields());
                                }
                                return finding.topic() == Topic::Lookup &&
                                       std::ranges::includes(fields, own) &&
                                       (!finding.is_rule() || !lead.key || lead.belief >= kBeliefOfARule);
                              }) -
         findings.begin();
}

/// Of a relation, its subject; else the proof that covers most in the fewest words, and a cap before a
/// minimum.
void put_witness_first(Lead& lead) {
  const auto best = std::ranges::max_element(lead.proofs, {}, [](const Gap& proof) {
    const bool is_subject =
        proof.hole.is_relation() && proof.hole.region.relation.subject->field == proof.field();
    return std::tuple(
        is_subject, proof.hole.region.shape == Region::Shape::Above,
        (proof.hole.region.is_limit() ? proof.hole.expected : static_cast<double>(proof.covered)) /
            static_cast<double>(proof.precondition->size + 2 * proof.action->size));
  });
  std::rotate(lead.proofs.begin(), best, best + 1);
}

double share_stopped(const std::vector<rules::Rule>& patches, const Gap& gap) {
  const auto stopped =
      std::ranges::count_if(gap.tampered, [&](const rules::Row& row) { return !accepts(patches, row); });
  return static_cast<double>(stopped) / static_cast<double>(gap.tampered.size());
}

}  // namespace

std::vector<Finding> gather_decisions(std::vector<Lead> leads, const Survey& survey) {
  std::vector<Finding> findings;
  std::map<Decision, std::size_t> places;
  for (Lead& lead : leads) {
    if (lead.proofs.empty()) continue;
    put_witness_first(lead);
    std::size_t place = place_among_its_fields(lead, findings);
    if (place == findings.size()) {
      const auto [entry, is_new] = places.emplace(decision_on(lead, survey), place);
      if (!is_new && lead.topic == Topic::Lookup &&
          count_fields(findings[entry->second]) > kMostTablesUnderAKey)
        entry->second = place;
      place = entry->second;
    }
    if (place == findings.size()) findings.emplace_back();
    Finding& finding = findings[place];
    // What may be a habit doesn't ride along with a rule.
    if (finding.leads.empty() || !finding.is_rule() || lead.belief >= kBeliefOfARule)
      finding.leads.push_back(std::move(lead));
  }
  for (Finding& finding : findings) {
    if (finding.topic() >= Topic::Cap) {
      std::ranges::stable_sort(finding.leads, std::greater(), [&](const Lead& lead) {
        const Axis& axis = survey.axes[lead.holes[0].field];
        return std::tuple(axis.index == survey.amount, axis.unit == Unit::Money, axis.mentions.in_a_rule,
                          lead.holes[0].region.shape == Region::Shape::Above);
      });
    }
    const auto add = [&](std::size_t field) {
      if (std::ranges::count(finding.fields, field) == 0) finding.fields.push_back(field);
    };
    for (const Gap* proof : finding.proofs()) add(proof->field());
    for (const Gap* proof : finding.proofs()) std::ranges::for_each(proof->hole.fields(), add);
  }
  return findings;
}

void attach_gaps(std::vector<Finding>& findings, const std::vector<Gap>& gaps) {
  for (std::size_t place = 0; place < gaps.size(); ++place) {
    const Gap& gap = gaps[place];
    const std::set<std::size_t> own = gap.hole.fields();
    Finding* best = nullptr;
    std::tuple<bool, std::ptrdiff_t> nearest{false, -1};
    for (Finding& finding : findings) {
      if (std::ranges::count(finding.fields, gap.field()) == 0) continue;
      const auto is_its_own = [&](const Gap* proof) {
        return same(violation(proof->short_patch), violation(gap.short_patch));
      };
      const std::tuple kinship(
          std::ranges::any_of(finding.proofs(), is_its_own),
          std::ranges::count_if(finding.fields, [&](std::size_t field) { return own.contains(field); }));
      if (kinship > nearest && !accepts(finding.patches, gap.tampered[0]) &&
          share_stopped(finding.patches, gap) >= kShareRepeated)
        std::tie(best, nearest) = std::pair(&finding, kinship);
    }
    if (best != nullptr) best->gaps.push_back(place);
  }
}

}  // namespace satbo::audit
