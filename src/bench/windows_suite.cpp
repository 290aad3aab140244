// Runs check with three window fields on a large generated log, beside DuckDB doing the same.
#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/files.hpp"
#include "base/json.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "bench/duckdb_peer.hpp"
#include "bench/suite.hpp"

namespace satbo::bench {
namespace {

/// Each is the same in both languages, with the most that its rule allows.
const std::vector<std::pair<std::string, std::string>> kTwinWindows{
    {"SUM(amount) OVER (PARTITION BY card ORDER BY paid_at RANGE INTERVAL '24 hours' PRECEDING)", "1000"},
    {"COUNT(*) FILTER (WHERE status = 'declined') OVER (PARTITION BY card ORDER BY id ROWS 10 PRECEDING)",
     "2"},
    {"COUNT(*) OVER (PARTITION BY reference)", "1"}};

/// Gives the rows and each rule's rejections.
std::string duckdb_query(const std::string& log) {
  std::string counts = "count(*)";
  std::vector<std::string> columns;
  for (const auto& [window, most] : kTwinWindows) {
    counts += fmt::format(", count(*) FILTER (WHERE w{} > {})", columns.size(), most);
    columns.push_back(fmt::format("{} AS w{}", window, columns.size()));
  }
  return fmt::format("SELECT {} FROM (SELECT {} FROM read_csv({}, types = {{'amount': 'DECIMAL(18, 2)'}}))",
                     counts, join(columns, ", "), enclose(log, '\''));
}

/// In no order of time, with ten rows a card.
void write_card_log(const std::string& path, std::size_t rows, std::uint64_t seed) {
  static const std::vector<std::string_view> kCountries{"DE", "DE", "FR", "NL", "ES", "GB", "US"};
  Random random(seed);
  std::ofstream file(path, std::ios::binary);
  std::string text = "id,paid_at,card,merchant,country,reference,amount,status\n";
  for (std::size_t row = 1; row <= rows; ++row) {
    const std::size_t second = random.below(std::size_t{28} * 86400);
    const std::size_t card = random.below(rows / 10);
    const std::size_t merchant = random.below(50'000);
    const std::string_view country = random.pick(kCountries);
    const std::size_t reference = random.below(rows * 1000);
    const double share = random.uniform();
    const auto cents = 100 + static_cast<std::size_t>(share * share * share * 90'000);
    fmt::format_to(std::back_inserter(text),
                   FMT_COMPILE("{},2024-02-{:02} {:02}:{:02}:{:02},C{:09},M{:06},{},R{:011},{}.{:02},{}\n"),
                   row, 1 + second / 86400, second / 3600 % 24, second / 60 % 60, second % 60, card, merchant,
                   country, reference, cents / 100, cents % 100,
                   random.chance(0.08) ? "declined" : "approved");
    if (text.size() < (1U << 20) && row < rows) continue;
    file << text;
    text.clear();
  }
  if (!file.flush()) throw ExternalError("cannot write " + path);
}

ChildRun quickest_of(int runs, const std::function<ChildRun()>& run) {
  ChildRun best = run();
  for (int again = 1; again < runs && best.status == 0; ++again)
    best = std::min(best, run(), [](const ChildRun& one, const ChildRun& other) {
      return one.wall_seconds < other.wall_seconds;
    });
  return best;
}

}  // namespace

std::vector<Table> windows_suite(const Context& context) {
  const std::size_t most_rows = context.quick ? 100'000 : 10'000'000;
  const int runs = context.quick ? 1 : 3;
  const WorkFolder folder;
  const std::string log = folder.path("cards.csv");
  std::string rules;
  for (std::size_t i = 0; i < kTwinWindows.size(); ++i)
    rules += fmt::format("FIELD w{0} AS {1}\nRULE r{0}: w{0} <= {2}\n", i, kTwinWindows[i].first,
                         kTwinWindows[i].second);
  write_file(folder.path("cards.rules"), rules);
  Table table{"Three window fields, on two threads",
              {"Program", "Rows", "File MB", "Wall s", "CPU s", "Peak MB"}};
  table.note =
      fmt::format("The quickest of {}. The log is generated, with ten rows a card and in no order of time.",
                  count_of(runs, "run"));
  bool has_duckdb = true;
  for (const std::size_t rows : {most_rows / 10, most_rows}) {
    context.notices.progress(count_of(rows, "row"));
    write_card_log(log, rows, context.seed);
    const auto add = [&](const char* program, const ChildRun& run) {
      table.rows.push_back({program,
                            with_commas(rows),
                            {static_cast<double>(std::filesystem::file_size(log)) / (1 << 20), 0},
                            {run.wall_seconds, 2},
                            {run.cpu_seconds, 2},
                            {run.peak_megabytes, 0}});
    };
    const ChildRun own = quickest_of(runs, [&] {
      return run_self({"check", folder.path("cards.rules"), log, "--threads", "2", "--json"});
    });
    add("satbo check", own);
    const ChildRun twin = quickest_of(runs, [&] {
      const std::optional<DuckdbRun> run = run_duckdb(duckdb_query(log), folder);
      has_duckdb = run.has_value();
      return run.value_or(DuckdbRun()).whole;
    });
    if (!has_duckdb) continue;
    const Json answer = Json::parse(own.out);
    std::string figures = answer["rows"].dump();
    for (const Json& rule : answer["rules"]) figures += " " + rule["not_pass"].dump();
    if (trim(twin.out) != figures)
      throw ExternalError(fmt::format("satbo counted {}, and DuckDB {}{}", figures, twin.out, twin.err));
    add("DuckDB", twin);
  }
  table.note +=
      has_duckdb ? " Both gave the same counts." : fmt::format(" DuckDB was left out: {}.", kHowToGetDuckdb);
  return {table};
}

}  // namespace satbo::bench
