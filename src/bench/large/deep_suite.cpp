// Caps under three to five conditions among a hundred fields, in ClickHouse, with each guide of the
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
#include "rules/parser.hpp"

namespace satbo::bench {
namespace {

struct GuideScore {
  /// By the number of conditions.
  std::map<std::size_t, int> back;
  std::map<std::size_t, int> planted;
  int others = 0;
  std::size_t most_scans = 0;
  double seconds = 0;
};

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

void add_score(const audit::Report& report, const WideWorld& world, GuideScore& score) {
  constexpr double kShareOfAttacks = 0.8;
  std::vector<rules::Rule> patches;
  for (const audit::Finding& finding : report.findings)
    patches.insert(patches.end(), finding.patches.begin(), finding.patches.end());
  std::vector<rules::Row> all_attacks;
  for (const WideWorld::Planted& cap : world.planted) {
    const std::vector<rules::Row> attacks = attacks_on(cap, world, report.rules);
    if (attacks.empty()) continue;
    ++score.planted[cap.conditions.size()];
    if (static_cast<double>(attacks_stopped(patches, attacks)) >=
        kShareOfAttacks * static_cast<double>(attacks.size()))
      ++score.back[cap.conditions.size()];
    all_attacks.insert(all_attacks.end(), attacks.begin(), attacks.end());
  }
  for (const audit::Finding& finding : report.findings) {
    if (finding.witness().hole.conditions.size() > 2 && attacks_stopped(finding.patches, all_attacks) == 0)
      ++score.others;
  }
  score.most_scans = std::max(score.most_scans, report.queries);
}

}  // namespace

std::vector<Table> deep_suite(const Context& context) {
  const std::size_t rows = context.quick ? 100'000 : 500'000;
  const std::uint64_t worlds = context.quick ? 1 : 5;
  const std::vector<std::string> guides{"adaptive", "widest-first", "sat-bo", "optimizer-adaptive"};
  std::map<std::string, GuideScore> scores;
  const ClickhouseCluster cluster;
  for (std::uint64_t seed = context.seed; seed < context.seed + worlds; ++seed) {
    const WideWorld world = wide_world(rows, seed);
    const std::string name = fmt::format("wide{}", seed);
    load_into_clickhouse(*world.log, cluster, name);
    const rules::RuleFile file = rules::parse_rules({"wide.rules", world.rules});
    for (const std::string& guide : guides) {
      context.notices.progress(fmt::format("World {}, {}", seed, guide));
      const audit::Deadline start(0);
      const audit::Settings settings{
          .fields = {world.amount}, .guide = guide, .max_queries = 15, .seed = seed};
      const std::shared_ptr<log::Log> log =
          database::open_database(cluster.url(), file, {.table = name, .max_queries = settings.max_queries});
      add_score(audit::audit_log(bind_rules(file, log->schema()), *log, settings), world, scores[guide]);
      scores[guide].seconds -= start.seconds_left();
    }
  }
  Table table{
      fmt::format("Planted caps that come back, in {} of {}", count_of(worlds, "world"),
                  count_of(rows, "generated row")),
      {"Guide", "3 conditions", "4", "5", "All %", "Other deep findings", "Most scans", "Mean wall s"}};
  for (const std::string& guide : guides) {
    GuideScore& score = scores[guide];
    std::vector<Cell>& row = table.rows.emplace_back(std::vector<Cell>{guide});
    double back = 0;
    double all = 0;
    for (const auto& [length, planted] : score.planted) {
      row.emplace_back(fmt::format("{} of {}", score.back[length], planted));
      back += score.back[length];
      all += planted;
    }
    row.insert(row.end(), {{100 * back / all, 0},
                           Cell(score.others, 0),
                           {static_cast<double>(score.most_scans), 0},
                           {score.seconds / static_cast<double>(worlds), 1}});
  }
  return {table};
}

}  // namespace satbo::bench
