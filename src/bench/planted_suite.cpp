#include <fmt/core.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "audit/harden/harden.hpp"
#include "base/text.hpp"
#include "bench/attacks.hpp"
#include "bench/suite.hpp"
#include "bench/worlds/world.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::bench {
namespace {

/// A removed rule has come back if the patches stop this share of the attacks that it stopped.
constexpr double kShareStopped = 0.9;

/// One way of getting patches, summed over the removed rules.
struct Recovery {
  int removed = 0;
  std::vector<std::string> missed;
  double worst_blocked = 0;
  double patches = 0;

  void add(const std::string& rule, const std::vector<rules::Rule>& found,
           const std::vector<rules::Row>& attacks, log::Table& fresh, const rules::Schema& with_history) {
    const std::size_t stopped = attacks_stopped(found, attacks);
    ++removed;
    if (attacks.empty() ||
        static_cast<double>(stopped) < kShareStopped * static_cast<double>(attacks.size())) {
      missed.push_back(fmt::format("{} ({} of {})", rule, stopped, attacks.size()));
    }
    const auto passed = static_cast<double>(fresh.with_windows(with_history)->count({acceptance(found)})[0]);
    worst_blocked = std::max(worst_blocked, 1 - passed / static_cast<double>(fresh.size()));
    patches += static_cast<double>(found.size());
  }

  std::vector<Cell> cells(const std::string& world) const {
    return {world,
            {static_cast<double>(removed), 0},
            {static_cast<double>(removed) - static_cast<double>(missed.size()), 0},
            {patches / removed, 1},
            {100 * worst_blocked, 3},
            join(missed, ", ")};
  }
};

std::vector<rules::Rule> patches_of(const audit::Report& report) {
  std::vector<rules::Rule> patches;
  patches.reserve(report.gaps.size());
  for (const audit::Gap& gap : report.gaps) patches.push_back(gap.patch);
  // A change of several fields is no gap, and is found among the findings alone.
  for (const audit::Finding& finding : report.findings) {
    for (const audit::Gap* proof : finding.proofs()) {
      if (!proof->change->is_plain()) patches.push_back(proof->patch);
    }
  }
  return patches;
}

std::vector<rules::Rule> patches_of_findings(const audit::Report& report) {
  constexpr std::size_t kFirstScreen = 10;
  std::vector<rules::Rule> patches;
  for (std::size_t i = 0; i < std::min(report.findings.size(), kFirstScreen); ++i)
    patches.insert(patches.end(), report.findings[i].patches.begin(), report.findings[i].patches.end());
  return patches;
}

std::vector<Table> plant_and_recover(const std::vector<World>& worlds, const std::string& lead,
                                     const Context& context) {
  const std::size_t rows = context.quick ? 4000 : 20'000;
  const std::vector<std::string> columns{
      "World", "Removed", "Back", "Patches, mean", "Fresh rows blocked, worst %", "Missed (attacks stopped)"};
  std::vector<Table> tables{{lead + ": audit of the removed rule's field, ten best patches", columns},
                            {lead + ": audit with no field named", columns},
                            {lead + ": the first ten findings", columns},
                            {lead + ": the rules that harden enforces", columns}};
  for (const World& world : worlds) {
    const auto history = std::make_shared<log::Table>(world.generate(rows, context.seed));
    log::Table fresh = world.generate(5 * rows, context.seed + 1000);
    const rules::RuleSet truth = world.true_rules();
    std::vector<Recovery> recoveries(tables.size());
    for (std::size_t rule = 0; rule < (context.quick ? 3 : truth.rules.size() - world.consistency_rules);
         ++rule) {
      const std::string& name = truth.rules[rule].name;
      context.notices.progress(world.name + ": " + name);
      rules::RuleSet rest = truth;
      rest.rules.erase(rest.rules.begin() + static_cast<std::ptrdiff_t>(rule));
      const std::vector<rules::Row> attacks = attacks_on(world, rule, fresh, context.seed);
      const std::size_t field = guarded_field(truth.rules[rule], truth.schema);
      const audit::Report narrow = audit::audit_log(rest, *history, {.fields = {field}});
      recoveries[0].add(name, patches_of(narrow), attacks, fresh, narrow.history_schema);
      const audit::Report whole = audit::audit_log(rest, *history, {});
      recoveries[1].add(name, patches_of(whole), attacks, fresh, whole.history_schema);
      recoveries[2].add(name, patches_of_findings(whole), attacks, fresh, whole.history_schema);
      std::vector<rules::Rule> patches;
      const audit::Hardening hardening = audit::harden(rest, *history, {});
      patches.reserve(hardening.patches.size());
      for (const audit::Patch& patch : hardening.patches) patches.push_back(patch.rule);
      recoveries[3].add(name, patches, attacks, fresh, hardening.schema);
    }
    for (std::size_t i = 0; i < tables.size(); ++i) tables[i].rows.push_back(recoveries[i].cells(world.name));
  }
  tables.back().note = fmt::format(
      "Generated logs of {} rows, and fresh ones of {}. A rule is back if the patches stop {} of the attacks "
      "that only it stopped.",
      with_commas(rows), with_commas(5 * rows), percent(kShareStopped));
  return tables;
}

std::vector<World> worlds_for(const Context& context) {
  std::vector<World> worlds = all_worlds();
  if (context.quick) worlds.resize(1);
  return worlds;
}

}  // namespace

std::vector<Table> planted_suite(const Context& context) {
  return plant_and_recover(worlds_for(context), "Planted gaps", context);
}

std::vector<Table> consistency_suite(const Context& context) {
  std::vector<World> worlds = worlds_for(context);
  for (std::size_t i = 0; i < worlds.size(); ++i) worlds[i] = with_consistency_rules(worlds[i], 3 - i % 3);
  return plant_and_recover(worlds, "Planted gaps behind one to three consistency rules", context);
}

}  // namespace satbo::bench
