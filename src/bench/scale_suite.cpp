// Runs the program on a large generated log, beside DuckDB and R's data.table doing the same reading and
// counting.
#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <regex>

#include "base/files.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "bench/duckdb_peer.hpp"
#include "bench/suite.hpp"

namespace satbo::bench {
namespace {

/// A rule in satbo's language, which is also SQL, and in R. The precondition is empty where there is none.
struct TwinRule {
  std::string_view precondition;
  std::string_view body;
  std::string_view r_precondition;
  std::string_view r_body;
};

constexpr std::array<TwinRule, 12> kTwinRules{{
    {"", "tier IN ('basic', 'plus', 'premium')", "", "tier %chin% c('basic', 'plus', 'premium')"},
    {"", "amount > 0", "", "amount > 0"},
    {"tier = 'basic'", "amount <= 1000", "tier == 'basic'", "amount <= 1000"},
    {"tier = 'plus'", "amount <= 5000", "tier == 'plus'", "amount <= 5000"},
    {"channel = 'atm'", "amount <= 600", "channel == 'atm'", "amount <= 600"},
    {"channel = 'web' AND amount > 250", "verified", "channel == 'web' & amount > 250", "verified"},
    {"country NOT IN ('DE', 'FR', 'NL')", "risk < 90", "!country %chin% c('DE', 'FR', 'NL')", "risk < 90"},
    {"", "fee BETWEEN 0 AND 50", "", "fee >= 0 & fee <= 50"},
    {"", "amount <= balance", "", "amount <= balance"},
    {"category = 7995", "channel <> 'atm'", "category == 7995", "channel != 'atm'"},
    {"device_days < 2", "amount <= 500", "device_days < 2", "amount <= 500"},
    {"", "time >= TIMESTAMP '2024-01-01 00:00:00'", "", "time >= as.POSIXct('2024-01-01', tz = 'UTC')"},
}};

constexpr std::string_view kUsedColumns =
    "c('time', 'tier', 'channel', 'country', 'category', 'amount', 'fee', 'balance', 'risk', 'verified', "
    "'device_days')";

std::string twin_rule_file() {
  std::string text;
  for (std::size_t i = 0; i < kTwinRules.size(); ++i) {
    const TwinRule& rule = kTwinRules[i];
    text += fmt::format("RULE r{}: {}{}\n", i,
                        rule.precondition.empty() ? "" : fmt::format("IF {} THEN ", rule.precondition),
                        rule.body);
  }
  return text;
}

/// Prints the figures of `check --json`, in their order.
std::string twin_script() {
  std::string script = fmt::format(R"(library(data.table)
setDTthreads(2)
log <- fread(commandArgs(TRUE)[1], select = {}, showProgress = FALSE)
rows <- nrow(log)
rejected <- logical(rows)
judge <- function(body, precondition = NULL) {{
  failed <- which(if (is.null(precondition)) !body else precondition & !body)
  rejected[failed] <<- TRUE
  triggered <- if (is.null(precondition)) rows else sum(precondition, na.rm = TRUE)
  undecided <- if (!anyNA(body)) 0L else sum(if (is.null(precondition)) is.na(body) else precondition & is.na(body), na.rm = TRUE)
  c(triggered - length(failed), length(failed), rows - triggered, undecided)
}}
counts <- with(log, c(NULL)",
                                   kUsedColumns);
  for (const TwinRule& rule : kTwinRules) {
    script += fmt::format(",\n  judge({}, {})", rule.r_body,
                          rule.r_precondition.empty() ? "NULL" : rule.r_precondition);
  }
  return script + "))\ncat(rows, rows - sum(rejected), counts)\n";
}

/// The same figures. Each condition is worked out once, and count_if() is DuckDB's quickest way to count it.
std::string twin_query(const std::string& table) {
  std::vector<std::string> conditions;
  std::vector<std::string> failures;
  std::string counts;
  for (const TwinRule& rule : kTwinRules) {
    const std::size_t i = failures.size();
    conditions.push_back(fmt::format("({}) AS b{}", rule.body, i));
    if (!rule.precondition.empty()) conditions.push_back(fmt::format("({}) AS p{}", rule.precondition, i));
    const std::string within = rule.precondition.empty() ? "" : fmt::format("p{} AND ", i);
    failures.push_back(fmt::format("({}NOT b{})", within, i));
    counts += fmt::format(", {0} - count_if({1}), count_if({1}), count(*) - {0}, count_if({2}b{3} IS NULL)",
                          rule.precondition.empty() ? "count(*)" : fmt::format("count_if(p{})", i),
                          failures.back(), within, i);
  }
  return fmt::format("SELECT count(*), count(*) - count_if({}){} FROM (SELECT {} FROM {})",
                     join(failures, " OR "), counts, join(conditions, ", "), table);
}

std::string figures_of_check(const std::string& json) {
  static const std::regex kFigure(R"re("(?:rows|accepted|pass|not_pass|not_trigger|undecided)": (\d+))re");
  return join(
      {std::sregex_token_iterator(json.begin(), json.end(), kFigure, 1), std::sregex_token_iterator()}, " ");
}

void append_payment(std::size_t number, std::size_t rows, Random& random, std::string& out) {
  static const std::vector<std::string_view> kTiers{"basic", "basic", "basic", "plus", "plus", "premium"};
  static const std::vector<std::string_view> kChannels{"app",      "app", "web",   "web",
                                                       "terminal", "atm", "branch"};
  static const std::vector<std::string_view> kCountries{"DE", "DE", "DE", "FR", "FR", "NL",
                                                        "ES", "IT", "PL", "GB", "US", "TR"};
  static const std::vector<int> kCategories{5411, 5411, 5411, 5812, 5812, 5541,
                                            4111, 5732, 4829, 6011, 7995, 5999};
  const std::size_t second = number * (28 * 86400 - 1) / rows;
  const std::string_view tier = random.pick(kTiers);
  const std::string_view channel = random.pick(kChannels);
  const std::string_view country = random.pick(kCountries);
  const int category = random.pick(kCategories);
  const std::size_t cap = channel == "atm"  ? 60'000
                          : tier == "basic" ? 100'000
                          : tier == "plus"  ? 500'000
                                            : 2'000'000;
  const double share = random.uniform();
  const auto cents = 100 + static_cast<std::size_t>(share * share * share * static_cast<double>(cap));
  const std::size_t fee = channel == "app" ? 0 : std::min<std::size_t>(cents / 100, 5000);
  const std::size_t balance = cents + random.below(3'000'000);
  const std::size_t customer = random.below(2'000'000);
  const std::size_t risk = random.below(91);
  const bool verified = random.chance(channel == "web" ? 0.98 : 0.3);
  fmt::format_to(
      std::back_inserter(out),
      FMT_COMPILE(
          "T{:09},2024-02-{:02} {:02}:{:02}:{:02},{},{},{},{},{},{}.{:02},{}.{:02},{}.{:02},{},{},{}\n"),
      number, 1 + second / 86400, second / 3600 % 24, second / 60 % 60, second % 60, customer, tier, channel,
      country, category, cents / 100, cents % 100, fee / 100, fee % 100, balance / 100, balance % 100, risk,
      verified, channel == "app" || channel == "web" ? std::to_string(random.below(900)) : "");
}

void write_payments(const std::string& path, std::size_t rows, std::uint64_t seed) {
  Random random(seed);
  std::ofstream file(path, std::ios::binary);
  std::string text =
      "id,time,customer,tier,channel,country,category,amount,fee,balance,risk,verified,device_days\n";
  for (std::size_t row = 1; row <= rows; ++row) {
    append_payment(row, rows, random, text);
    if (row % 10'000 == 0 || row == rows) file << std::exchange(text, {});
  }
  if (!file.flush()) throw ExternalError(path + ": cannot write the generated log");
}

/// Other work on the machine only ever adds time.
ChildRun fastest_of(int runs, const std::function<ChildRun()>& run) {
  ChildRun best = run();
  while (--runs > 0) {
    if (ChildRun next = run(); next.wall_seconds < best.wall_seconds) best = std::move(next);
  }
  return best;
}

/// DuckDB is spared its start-up, which satbo isn't.
ChildRun duckdb_alone(const std::string& sql, const WorkFolder& folder) {
  std::optional<DuckdbRun> run = run_duckdb(sql, folder);
  if (!run) throw Unavailable(fmt::format("it needs DuckDB: {}", kHowToGetDuckdb));
  run->whole.wall_seconds = run->wall_seconds;
  run->whole.cpu_seconds = run->cpu_seconds;
  return run->whole;
}

class ScaleTrial {
 public:
  explicit ScaleTrial(int runs) : runs_(runs) {
    write_file(rules_, twin_rule_file());
    write_file(script_, twin_script());
    duckdb_alone("SELECT 1", folder_);
  }

  void add_rows(std::size_t rows, std::uint64_t seed, Table& table) {
    const std::string csv = folder_.path("payments.csv");
    const std::string parquet = folder_.path("payments.parquet");
    write_payments(csv, rows, seed);
    duckdb_alone(
        fmt::format("COPY (FROM read_csv({0}, types = {{amount: {2}, fee: {2}, balance: {2}}})) TO {1}",
                    enclose(csv, '\''), enclose(parquet, '\''), "'DECIMAL(18, 2)'"),
        folder_);
    for (const auto& [format, log] : {std::pair("CSV", csv), std::pair("Parquet", parquet)})
      compare(format, log, rows, table);
  }

 private:
  void compare(const std::string& format, const std::string& log, std::size_t rows, Table& table) {
    const ChildRun duckdb =
        fastest_of(runs_, [&] { return duckdb_alone(twin_query(enclose(log, '\'')), folder_); });
    const auto add = [&](const std::string& name, const ChildRun& run) {
      const auto [tenth, is_first] = tenth_seconds_.emplace(format + name, run.wall_seconds);
      table.rows.push_back({name, format, Cell(static_cast<double>(rows), 0),
                            Cell(static_cast<double>(std::filesystem::file_size(log)) / 1e6, 0),
                            Cell(run.wall_seconds, 2), Cell(run.cpu_seconds, 2), Cell(run.peak_megabytes, 0),
                            Cell(run.wall_seconds / duckdb.wall_seconds, 2),
                            Cell(run.cpu_seconds / duckdb.cpu_seconds, 2),
                            is_first ? Cell("") : Cell(run.wall_seconds / tenth->second, 1)});
    };
    const auto expect_same_counts = [&](const std::string& name, const std::string& figures) {
      if (figures != duckdb.out)
        throw ExternalError(
            fmt::format("on {}, DuckDB counted {}, and {} {}", format, duckdb.out, name, figures));
    };
    add("DuckDB", duckdb);
    if (format == "CSV") {
      const ChildRun peer = fastest_of(runs_, [&] { return run_child({"Rscript", script_, log}); });
      expect_same_counts("data.table", peer.out + (peer.status == 0 ? "" : peer.err));
      add("data.table", peer);
    }
    const ChildRun check = fastest_of(runs_, [&] {
      return run_self({"check", rules_, log, "--json", "--threads", "2"});
    });
    expect_same_counts("check", figures_of_check(check.out));
    add("check", check);
    add("audit --tamper amount", fastest_of(runs_, [&] {
          return run_self({"audit", rules_, log, "--tamper", "amount", "--json", "--threads", "2"});
        }));
  }

  int runs_;
  WorkFolder folder_;
  std::string rules_ = folder_.path("payments.rules");
  std::string script_ = folder_.path("count.R");
  /// By format and run.
  std::map<std::string, double> tenth_seconds_;
};

}  // namespace

std::vector<Table> scale_suite(const Context& context) {
  if (run_child({"Rscript", "-e", "library(data.table)"}).status != 0) {
    throw Unavailable("it needs R's data.table (the Debian package r-cran-data.table)");
  }
  const std::size_t most_rows = context.quick ? 200'000 : 10'000'000;
  const int runs = context.quick ? 1 : 3;
  Table table{.title = "A generated log of 13 columns under 12 rules, on 2 threads",
              .columns = {"Run", "Format", "Rows", "File MB", "Seconds", "CPU seconds", "Peak MB",
                          "Time / DuckDB", "CPU / DuckDB", "Time / a tenth of the rows"},
              .note = fmt::format(
                  "The fastest of {}, from the page cache. DuckDB's times are of its query alone; the "
                  "others include start-up. All gave the same counts.",
                  count_of(runs, "run"))};
  ScaleTrial trial(runs);
  for (const std::size_t rows : {most_rows / 10, most_rows}) {
    context.notices.progress("Generating and reading " + count_of(rows, "row"));
    trial.add_rows(rows, context.seed, table);
  }
  return {table};
}

}  // namespace satbo::bench
