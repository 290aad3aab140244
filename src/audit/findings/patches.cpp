#include "audit/findings/patches.hpp"

#include <algorithm>

#include "audit/wording.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;
using rules::Rule;

namespace {

/// `x >= 1 AND x <= 5` as one BETWEEN.
Expr both_ends(const Expr& first, const Expr& second) {
  if (first->op == Op::LessEqual && second->op == Op::GreaterEqual) return both_ends(second, first);
  if (first->op != Op::GreaterEqual || second->op != Op::LessEqual) return rules::all_of({first, second});
  return make(Op::Between, rules::Type::Boolean, {first->args[0], first->args[1], second->args[1]});
}

Rule table_patch(const Lead& table, std::size_t key, const rules::Schema& schema) {
  const std::vector<std::pair<Expr, Expr>> lines = lines_of(table, schema);
  const Hole& hole = table.proofs[0].hole;
  if (lines.size() == 1) {
    Rule patch = patch_for(hole, schema);
    patch.body = lines[0].second;
    return patch;
  }
  std::vector<Expr> branches;
  for (const auto& [condition, demand] : lines) branches.insert(branches.end(), {condition, demand});
  branches.push_back(rules::literal({}, rules::Type::Null));
  const bool is_presence =
      hole.region.shape == Region::Shape::Missing || hole.region.shape == Region::Shape::Present;
  const std::string what = table.topic == Topic::Bands ? " range" : is_presence ? " filled" : "";
  return {rule_name(schema[hole.field].name + what + " by " + schema[key].name), rules::truth(true),
          make(Op::Case, rules::Type::Boolean, std::move(branches))};
}

std::string name_of_block(Topic topic) {
  if (topic == Topic::Required) return "required_fields";
  if (topic == Topic::Vocabulary) return "known_values";
  return topic == Topic::Sign ? "signs" : topic == Topic::Order ? "fields_in_order" : "usual_ranges";
}

}  // namespace

std::vector<std::pair<Expr, Expr>> lines_of(const Lead& table, const rules::Schema& schema) {
  std::vector<const Gap*> proofs;
  proofs.reserve(table.proofs.size());
  for (const Gap& proof : table.proofs) proofs.push_back(&proof);
  std::ranges::stable_sort(proofs, std::greater(), [](const Gap* proof) { return proof->hole.support; });
  std::vector<std::pair<Expr, Expr>> lines;
  for (const Gap* proof : proofs) {
    const Expr& condition = proof->hole.conditions[0];
    const Expr demand = patch_for(proof->hole, schema).body;
    const auto line =
        std::ranges::find_if(lines, [&](const auto& known) { return same(known.first, condition); });
    if (line == lines.end()) {
      lines.emplace_back(condition, demand);
    } else if (!proof->is_further_way) {
      line->second = both_ends(line->second, demand);
    }
  }
  return lines;
}

std::vector<Rule> compose_patches(const std::vector<Lead>& leads, const rules::Schema& schema) {
  std::vector<Rule> patches;
  std::vector<Rule> block;
  const auto add = [](std::vector<Rule>& list, const Rule& patch) {
    if (std::ranges::none_of(list,
                             [&](const Rule& known) { return same(violation(known), violation(patch)); }))
      list.push_back(patch);
  };
  for (const Lead& lead : leads) {
    if (lead.key) {
      add(patches, table_patch(lead, *lead.key, schema));
    } else if (lead.topic == Topic::Override) {
      const Rule waived = patch_for(lead.holes[0], schema);
      if (patches.empty()) patches.push_back(waived);
      patches[0].body = rules::all_of({patches[0].body, waived.body});
    } else if (lead.topic == Topic::Presence) {
      const std::set<std::size_t> group = lead.fields();
      const Expr first = field_ref(schema, *group.begin());
      std::vector<Expr> alike;
      for (auto field = std::next(group.begin()); field != group.end(); ++field)
        alike.push_back(compare(Op::Equal, missing(first), missing(field_ref(schema, *field))));
      add(patches, {rule_name(first->name + " with " + schema[*group.rbegin()].name), rules::truth(true),
                    all_of(alike)});
    } else {
      for (const Gap& proof : lead.proofs) {
        const Rule patch = proof.hole.is_relation() || proof.is_further_way ? patch_for(proof.hole, schema)
                                                                            : proof.short_patch;
        add((lead.topic >= Topic::Cap || lead.topic == Topic::Order) && is_constant(patch.precondition, true)
                ? block
                : patches,
            patch);
      }
    }
  }
  if (block.size() > 1) {
    std::vector<Expr> demands;
    demands.reserve(block.size());
    for (const Rule& patch : block) demands.push_back(patch.body);
    block = {{name_of_block(leads[0].topic), rules::truth(true), all_of(demands)}};
  }
  patches.insert(patches.begin(), block.begin(), block.end());
  return patches;
}

}  // namespace satbo::audit
