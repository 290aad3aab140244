// One large generated log in every source, beside the plainest way to go through it there.
#include <fmt/core.h>

#include <filesystem>

#include "audit/settings.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "bench/large/loading.hpp"
#include "bench/large/printed_audit.hpp"
#include "bench/suite.hpp"
#include "bench/worlds/products.hpp"
#include "log/file_log.hpp"

namespace satbo::bench {
namespace {

double best_of_three(const std::function<void()>& work) {
  double least = HUGE_VAL;
  for (int run = 0; run < 3; ++run) {
    const audit::Deadline start(0);
    work();
    least = std::min(least, -start.seconds_left());
  }
  return least;
}

std::string caps_cell(const ProductWorld& world, const nlohmann::json& audit) {
  const rules::Schema schema{{.name = "product", .type = rules::Type::Text},
                             {.name = "amount", .type = rules::Type::Number}};
  nlohmann::json about_caps = audit;
  for (nlohmann::json& finding : about_caps.at("findings")) {
    const auto is_other = [](const nlohmann::json& field) { return field != "product" && field != "amount"; };
    if (std::ranges::any_of(finding.at("fields"), is_other)) finding["patches"].clear();
  }
  return fmt::format("{} of {}", world.caps_found(leading_patches(about_caps, schema), schema),
                     ProductWorld::kMissingCaps);
}

}  // namespace

std::vector<Table> large_suite(const Context& context) {
  const std::uint64_t rows = context.quick ? 400'000 : 2'500'000;
  const ProductWorld world(context.seed);
  const WorkFolder folder;
  const std::string rules = folder.path("caps.rules");
  const std::string csv = folder.path("log.csv");
  write_file(rules, world.rules());
  world.write_log(csv, rows);
  const std::shared_ptr<log::Log> log = log::open_file(csv, {});

  Table table{
      fmt::format("Five missing caps in {}", count_of(rows, "generated row")),
      {"Source", "Method", "Scans", "Caps found", "Plain scan, s", "check, s", "Ratio", "audit, s", "Ratio"}};
  table.note =
      "Wall time, the best of three runs. For SQLite the plain scan fetches every cell as text, as its shell "
      "does.";
  const auto measure = [&](const std::string& name, const std::vector<std::string>& source,
                           const std::function<void()>& plain) {
    context.notices.progress(name);
    std::string printed;
    const auto time_of = [&](std::vector<std::string> command) {
      command.insert(command.end(), {rules, "--json"});
      command.insert(command.end(), source.begin(), source.end());
      return best_of_three([&] { printed = run_self(command).out; });
    };
    const double check = time_of({"check"});
    const double audit = time_of({"audit", "--tamper", "amount"});
    const double scan = plain ? best_of_three(plain) : 0;
    const auto beside_scan = [&](double seconds) { return plain ? Cell(seconds / scan, 2) : Cell(""); };
    const nlohmann::json report = nlohmann::json::parse(printed);
    table.rows.push_back({name,
                          report.value("method", ""),
                          Cell(report.value("queries", 0), 0),
                          caps_cell(world, report),
                          plain ? Cell(scan, 2) : Cell(""),
                          {check, 2},
                          beside_scan(check),
                          {audit, 2},
                          beside_scan(audit)});
  };
  measure("CSV", {csv}, nullptr);
  const std::string sqlite = folder.path("log.db");
  load_into_sqlite(*log, sqlite, "log");
  measure("SQLite", {"sqlite:" + sqlite}, [&] { execute_on_sqlite(sqlite, "SELECT * FROM log"); });
  const std::string by_hand = "SELECT count(*) FROM log WHERE " + world.acceptance_in_sql();
  {
    const PostgresqlServer server;
    load_into_postgresql(*log, server.url(), "log");
    measure("PostgreSQL", {server.url(), "--table", "log"},
            [&] { execute_on_postgresql(server.url(), "SET jit = off; " + by_hand); });
  }
  const ClickhouseCluster cluster;
  load_into_clickhouse(*log, cluster, "log");
  measure("ClickHouse", {cluster.url(), "--table", "log"}, [&] { cluster.execute(0, by_hand); });
  return {table};
}

std::vector<Table> memory_suite(const Context& context) {
  const std::uint64_t rows = context.quick ? 6'000'000 : 102'000'000;
  const ProductWorld world(context.seed);
  const WorkFolder folder;
  write_file(folder.path("caps.rules"), world.rules());
  context.notices.progress("Generating " + count_of(rows, "row"));
  world.write_log(folder.path("log.csv"), rows);
  const auto gigabytes = static_cast<double>(std::filesystem::file_size(folder.path("log.csv"))) / 1e9;
  Table table{fmt::format("{} in a file of {:.1f} GB", count_of(rows, "generated row"), gigabytes),
              {"--memory", "Method", "Wall s", "Peak MB", "Findings", "Caps found", "Same JSON"}};
  std::string in_memory;
  for (const std::string memory : {"64G", context.quick ? "256M" : "1G"}) {
    context.notices.progress("Auditing within " + memory);
    const ChildRun run =
        run_self({"audit", folder.path("caps.rules"), folder.path("log.csv"), "--json", "--memory", memory});
    const nlohmann::json report = nlohmann::json::parse(run.out);
    table.rows.push_back({memory,
                          report.value("method", ""),
                          {run.wall_seconds, 1},
                          {run.peak_megabytes, 0},
                          Cell(static_cast<double>(report.at("findings").size()), 0),
                          caps_cell(world, report),
                          in_memory.empty()      ? ""
                          : run.out == in_memory ? "yes"
                                                 : "no"});
    in_memory = run.out;
  }
  return {table};
}

}  // namespace satbo::bench
