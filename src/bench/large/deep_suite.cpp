// Caps under three to five conditions among a hundred fields, with each guide of the
// exploration.
#include <fmt/core.h>

#include <map>

#include "audit/audit.hpp"
#include "base/text.hpp"
#include "bench/attacks.hpp"
#include "bench/large/loading.hpp"
#include "bench/suite.hpp"
#include "bench/worlds/wide.hpp"
#include "database/database_log.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {
namespace {

/// One row of the table.
struct DeepTrial {
  std::string guide;
  std::size_t rows;
  bool is_in_clickhouse = false;

  /// Those that came back, and all; by the number of conditions, and by whether the cap is faint.
  std::map<std::size_t, std::pair<int, int>> by_length;
  std::map<bool, std::pair<int, int>> by_faintness;
  int others = 0;
  std::size_t most_scans = 0;
};

constexpr std::size_t kScansAllowed = 15;
/// In memory these are no rounds: two for the profile, one for the sample and one for the stakes.
constexpr std::size_t kScansBesideRounds = 4;
/// A faint cap keeps fewer rows than this out of the log.
constexpr double kRowsOfAFaintCap = 250;

/// Real rows of its traffic, at half as much again as the cap, which the written rules accept.
std::vector<rules::Row> attacks_on(const WideWorld::Planted& cap, const WideWorld& world,
                                   const rules::RuleSet& set) {
  constexpr std::size_t kRowsTried = 200;
  const std::shared_ptr<log::Table> victims = world.log->sample(rules::all_of(cap.conditions), 0, kRowsTried);
  std::vector<rules::Row> attacks;
  for (std::size_t i = 0; i < victims->size(); ++i) {
    rules::Row row = victims->row(i);
    row[world.amount] = cap.cap * 3 / 2;
    if (accepts(set, row)) attacks.push_back(std::move(row));
  }
  return attacks;
}

void add_score(const audit::Report& report, const WideWorld& world, DeepTrial& score) {
  constexpr double kShareOfAttacks = 0.8;
  std::vector<rules::Rule> patches;
  for (const audit::Finding& finding : report.findings)
    patches.insert(patches.end(), finding.patches.begin(), finding.patches.end());
  std::vector<rules::Row> all_attacks;
  for (const WideWorld::Planted& cap : world.planted) {
    const std::vector<rules::Row> attacks = attacks_on(cap, world, report.rules);
    if (attacks.empty()) continue;
    const std::vector<log::Count> rows = world.log->count(
        {rules::all_of(cap.conditions),
         compare(rules::Op::Greater, field_ref(report.rules.schema, world.amount), cap.cap)});
    const bool is_faint =
        static_cast<double>(rows[0] * rows[1]) < kRowsOfAFaintCap * static_cast<double>(report.rows);
    const bool is_back = static_cast<double>(attacks_stopped(patches, attacks)) >=
                         kShareOfAttacks * static_cast<double>(attacks.size());
    for (auto* tally : {&score.by_length[cap.conditions.size()], &score.by_faintness[is_faint]})
      *tally = {tally->first + (is_back ? 1 : 0), tally->second + 1};

    all_attacks.insert(all_attacks.end(), attacks.begin(), attacks.end());
  }
  for (const audit::Finding& finding : report.findings) {
    if (finding.witness().hole.conditions.size() > 2 && attacks_stopped(finding.patches, all_attacks) == 0)
      ++score.others;
  }
  score.most_scans =
      std::max(score.most_scans, report.queries + (score.is_in_clickhouse ? 0 : kScansBesideRounds));
}

void run_trial(DeepTrial& trial, const WideWorld& world, std::uint64_t seed,
               const ClickhouseCluster& cluster) {
  const rules::RuleFile file = rules::parse_rules({"wide.rules", world.rules});
  audit::Settings settings{
      .fields = {world.amount}, .method = "adaptive", .guide = trial.guide, .seed = seed};
  settings.max_queries = kScansAllowed - (trial.is_in_clickhouse ? 0 : kScansBesideRounds);
  std::shared_ptr<log::Log> log = world.log;
  if (trial.is_in_clickhouse) {
    const std::string name = fmt::format("wide{}", seed);
    load_into_clickhouse(*world.log, cluster, name);
    log = database::open_database(cluster.url(), file, {.table = name, .max_queries = kScansAllowed});
    settings.method = "auto";
  }
  add_score(audit::audit_log(bind_rules(file, log->schema()), *log, settings), world, trial);
}

}  // namespace

std::vector<Table> deep_suite(const Context& context) {
  const std::size_t rows = context.quick ? 100'000 : 500'000;
  const std::uint64_t worlds = context.quick ? 1 : 5;
  std::vector<DeepTrial> trials{{"adaptive", rows},       {"widest-first", rows},
                                {"sat-bo", rows},         {"optimizer-adaptive", rows},
                                {"adaptive", rows, true}, {"adaptive", 4 * rows}};
  const ClickhouseCluster cluster;
  for (std::uint64_t seed = context.seed; seed < context.seed + worlds; ++seed) {
    std::optional<WideWorld> world;
    for (DeepTrial& trial : trials) {
      context.notices.progress(fmt::format("World {}, {}", seed, trial.guide));
      if (!world || world->log->size() != trial.rows) world = wide_world(trial.rows, seed);
      run_trial(trial, *world, seed, cluster);
    }
  }
  Table table{fmt::format("Planted caps that come back, in {}", count_of(worlds, "generated world")),
              {"Guide", "Rows", "Source", "Back %", "3 conditions", "4", "5", "Plain", "Faint",
               "Other deep findings", "Most scans"}};
  const auto share = [](const std::pair<int, int>& tally) {
    return fmt::format("{} of {}", tally.first, tally.second);
  };
  for (DeepTrial& trial : trials) {
    const auto [plain, faint] = std::pair(trial.by_faintness[false], trial.by_faintness[true]);
    table.rows.push_back({trial.guide,
                          with_commas(trial.rows),
                          trial.is_in_clickhouse ? "ClickHouse" : "memory",
                          {100.0 * (plain.first + faint.first) / (plain.second + faint.second), 0},
                          share(trial.by_length[3]),
                          share(trial.by_length[4]),
                          share(trial.by_length[5]),
                          share(plain),
                          share(faint),
                          Cell(trial.others, 0),
                          {static_cast<double>(trial.most_scans), 0}});
  }
  return {table};
}

}  // namespace satbo::bench
