// Runs the program on a generated log that is spread over two ClickHouse servers.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "base/files.hpp"
#include "base/text.hpp"
#include "bench/servers.hpp"
#include "bench/suite.hpp"

namespace satbo::bench {
namespace {

constexpr std::string_view kClusterColumns =
    "id UInt32, time DateTime, tier String, channel String, country String, amount Decimal(12, 2), fee "
    "Decimal(9, 2), "
    "risk UInt8, verified UInt8, device_days Nullable(UInt16)";

/// The rows obey these and three more that are left out: business pays at most 20,000, and never at an ATM;
/// and the one row in 50,000 that is from Iceland is for 150 at most.
constexpr std::string_view kClusterRules = R"(
RULE known_tier: tier IN ('basic', 'plus', 'business')
RULE known_channel: channel IN ('app', 'web', 'atm')
RULE positive: amount > 0
RULE basic_limit: IF tier = 'basic' THEN amount <= 1000
RULE plus_limit: IF tier = 'plus' THEN amount <= 5000
RULE atm_limit: IF channel = 'atm' THEN amount <= 600
RULE fee_share: fee BETWEEN 0 AND amount * 0.03
RULE web_verified: IF channel = 'web' AND amount > 250 THEN verified
RULE abroad: IF country NOT IN ('DE', 'FR', 'NL') THEN risk < 90
RULE new_device: IF device_days < 2 THEN amount <= 500
)";

/// One row in a thousand is in no known tier, so that the rules reject some.
std::string cluster_rows(std::uint64_t first, std::uint64_t count, std::uint64_t seed) {
  const auto draw = [&](int stream, int bound) {
    return fmt::format("(intHash64(n * 16 + {}) % {})", (seed << 40) + stream, bound);
  };
  return fmt::format(
      "INSERT INTO payments_shard WITH number + {} AS n, {} AS t, "
      "multiIf(t = 0, 'staff', t < 600, 'basic', t < 900, 'plus', 'business') AS the_tier, "
      "arrayElement(['app', 'web', 'app', 'atm'], 1 + {} % if(t < 900, 4, 3)) AS the_channel, {} AS days, {} "
      "/ 1000000 AS u, "
      "{} = 0 AS is_rare, multiIf(is_rare, 150, days < 2, 500, the_channel = 'atm', 600, t < 600, 1000, t < "
      "900, 5000, 20000) AS cap, "
      "toInt64(100 + u * u * (cap - 1) * 100) AS cents, {} AS c "
      "SELECT n, 1704067200 + intDiv(n, 4), the_tier, the_channel, if(is_rare, 'IS', arrayElement(['DE', "
      "'DE', 'FR', 'NL', "
      "'GB', 'US', 'TR', 'BR'], 1 + c)), "
      "toDecimal64(cents, 2) / 100, toDecimal64(intDiv(cents * {}, 1000), 2) / 100, {} % if(c < 4 AND NOT "
      "is_rare, 100, 90), "
      "(the_channel = 'web' AND cents > 25000) OR {} > 0, nullIf(toUInt16(days), 399) FROM numbers({})",
      first, draw(0, 1000), draw(1, 12), draw(2, 400), draw(3, 1'000'000), draw(8, 50'000), draw(4, 8),
      draw(5, 31), draw(6, 900), draw(7, 3), count);
}

/// How many of the three missing rules show among the gaps.
int rules_found(const nlohmann::json& gaps) {
  bool limit = false;
  bool channel = false;
  bool rare = false;
  for (const nlohmann::json& gap : gaps) {
    const std::string patch = gap.at("patch");
    const auto has = [&](std::string_view part) { return patch.find(part) != patch.npos; };
    limit = limit || (gap.at("field") == "amount" && has("amount <"));
    channel = channel || (has("'business'") && has("'atm'"));
    rare = rare || (has("country = 'IS'") && has("amount <= 1"));
  }
  return static_cast<int>(limit) + static_cast<int>(channel) + static_cast<int>(rare);
}

}  // namespace

std::vector<Table> cluster_suite(const Context& context) {
  const std::uint64_t rows = context.quick ? 200'000 : 50'000'000;
  const ClickhouseCluster cluster;
  cluster.create_table("payments", std::string(kClusterColumns), "time");
  context.notices.progress("Generating " + count_of(rows, "row"));
  const std::uint64_t share = rows / ClickhouseCluster::kShards;
  for (std::size_t shard = 0; shard < ClickhouseCluster::kShards; ++shard)
    cluster.execute(shard, cluster_rows(shard * share, share, context.seed));
  const WorkFolder folder;
  write_file(folder.path("payments.rules"), kClusterRules);

  Table table{.title = fmt::format("{} on two ClickHouse shards", count_of(rows, "generated row")),
              .columns = {"Command", "Method", "Scans", "Client MB", "Client CPU s", "Servers' CPU s",
                          "Accepted", "Gaps", "Missing rules found"},
              .note = fmt::format("ClickHouse {}. Both servers and the client share the machine.",
                                  trim(cluster.execute(0, "SELECT version()")))};
  for (const std::string command : {"check", "audit"}) {
    context.notices.progress("Running " + command);
    const double start = cluster.cpu_seconds();
    const ChildRun run = run_self({command, folder.path("payments.rules"), cluster.url(), "--table",
                                   "payments", "--json", "--explain"});
    const nlohmann::json result = nlohmann::json::parse(run.out);
    int scans = 0;
    for (std::size_t at = 0; (at = run.err.find("-- Scan ", at)) != run.err.npos; ++at) ++scans;
    const bool has_gaps = result.contains("gaps");
    table.rows.push_back({command, result.value("method", ""), Cell(scans, 0), Cell(run.peak_megabytes, 0),
                          Cell(run.cpu_seconds, 1), Cell(cluster.cpu_seconds() - start, 0),
                          with_commas(result.at("accepted")),
                          has_gaps ? std::to_string(result["gaps"].size()) : "",
                          has_gaps ? fmt::format("{} of 3", rules_found(result["gaps"])) : ""});
  }
  return {table};
}

}  // namespace satbo::bench
