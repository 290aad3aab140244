#include "database/database_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "database/count_plan.hpp"
#include "database/fetching.hpp"
#include "database/packing.hpp"
#include "database/profiler.hpp"
#include "log/marginal_keys.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/window.hpp"

namespace satbo::database {

using log::Count;
using rules::Expr;

namespace {

using Blocks = std::vector<std::shared_ptr<const log::Block>>;
using Sums = std::vector<std::vector<rules::Number>>;

/// Few enough to stay in an engine's memory, and to be judged here in a moment.
constexpr std::size_t kMostGroupsJudged = 200'000;
/// Beside SQL with this many more tests, a grouping that turns out too large is a small loss.
constexpr std::size_t kTestsWorthATry = 1000;
/// From here on, SQLite takes longer over the conditions than over handing out the rows.
constexpr std::size_t kConditionsWorthReading = 12;

/// A table's rows in memory.
class LocalCopy : public log::Table {
 public:
  LocalCopy(rules::Schema schema, Blocks blocks, std::size_t threads, std::size_t scans)
      : Table(std::move(schema), std::move(blocks), threads), scans_(scans) {}

  std::size_t queries() const override { return scans_; }
  bool has_row_numbers() const override { return false; }

 private:
  std::size_t scans_;
};

struct OutOfRoom {};

class DatabaseLog : public log::Log {
 public:
  DatabaseLog(const std::string& url, const rules::RuleFile& file, const DatabaseOptions& options,
              const Notices& notices)
      : source_(file.source),
        threads_(log::thread_count(options.threads)),
        session_(std::make_shared<Session>(url, options, notices)),
        layout_(read_layout(*session_, file, options.named_fields_only, notices)),
        queries_(layout_.schema, sql::Translator(layout_.target),
                 {session_->table().name, session_->table().place_hash, session_->table().place_order},
                 options.where.empty()
                     ? rules::truth(true)
                     : bind_condition(options.where, layout_.schema, "--where", file.definitions)) {}

  const rules::Schema& schema() const override { return layout_.schema; }
  bool is_remote() const override { return true; }
  std::size_t queries() const override { return session_->scans(); }
  bool has_row_numbers() const override { return false; }

  std::vector<log::Tally> tally(const std::vector<Expr>& conditions,
                                std::optional<std::size_t> amount) override {
    // The first scan that can also counts the rows that go against a declaration.
    std::vector<Expr> all = conditions;
    for (const Layout::Breach& breach : layout_.breaches) all.push_back(breach.condition);
    std::vector<log::Tally> tallies = all.size() >= kConditionsWorthReading && session_->is_cheap_to_read()
                                          ? tally_here(all, amount)
                                          : tally_there(all, amount);
    std::vector<Count> breached;
    for (std::size_t i = conditions.size(); i < all.size(); ++i) breached.push_back(tallies[i].rows);
    check_declarations(breached);
    tallies.resize(conditions.size());
    return tallies;
  }

  log::Profile profile(const Expr& where) override {
    auto [result, breached] = summarise(*session_, layout_, queries_, where);
    check_declarations(breached);
    list_values(result, *session_, layout_, queries_,
                result.rows == result.all_rows ? rules::truth(true) : where);
    rows_ = static_cast<double>(result.all_rows);
    most_distinct_ = 0;
    for (const log::FieldProfile& field : result.fields)
      most_distinct_ = std::max(most_distinct_, static_cast<double>(field.distinct));
    return std::move(result);
  }

  std::optional<log::Groups> group(const log::GroupQuery& query) override {
    if (!layout_.breaches.empty()) count({});
    Sums none;
    return fetch_groups(query, std::nullopt, none);
  }

  std::vector<log::Groups> marginals(const log::MarginalQuery& query) override {
    if (query.groupings() == 0) return {};
    if (!layout_.breaches.empty()) count({});
    log::KeyCounts counts;
    session_->scan(
        fmt::format("count by {}{}", count_of(query.sets.size(), "set") + " of fields",
                    query.segments.size() > 1 ? " in " + count_of(query.segments.size(), "segment") : ""),
        queries_.marginals(query),
        [&](const Cells& row) { counts.emplace_back(count_in(row.at(0)), count_in(row.at(1))); });
    return groups_of_keys(query, std::move(counts));
  }

  std::shared_ptr<log::Table> draw(const Expr& where, const std::vector<log::Stratum>& strata) override {
    return fetch_sample(where, strata, rows_, SIZE_MAX);
  }

  std::shared_ptr<log::Table> sample(const Expr& where, Count matching, std::size_t limit) override {
    const double rate = matching <= limit ? 1 : static_cast<double>(limit) / static_cast<double>(matching);
    return fetch_sample(where, {{rules::truth(true), rate}}, static_cast<double>(matching), limit);
  }

  void scan(const std::function<void(const log::Table&)>& visit) override {
    if (!layout_.breaches.empty()) count({});
    read_rows(
        [&](std::shared_ptr<const log::Block> block) { visit(log::Table(schema(), {std::move(block)})); });
  }

  std::shared_ptr<log::Log> local_copy(std::size_t bytes) override {
    if (!session_->is_cheap_to_read()) return nullptr;
    Blocks blocks;
    try {
      read_rows([&](std::shared_ptr<const log::Block> block) {
        if (block->bytes() > bytes) throw OutOfRoom();
        bytes -= block->bytes();
        blocks.push_back(std::move(block));
      });
    } catch (const OutOfRoom&) {
      return nullptr;
    }
    auto copy = std::make_shared<LocalCopy>(schema(), std::move(blocks), threads_, queries());
    std::vector<Count> breached;
    for (const Layout::Breach& breach : layout_.breaches)
      breached.push_back(copy->count({breach.condition})[0]);
    check_declarations(breached);
    return copy;
  }

  std::shared_ptr<log::Log> with_windows(const rules::Schema& wider) override {
    auto copy = std::make_shared<DatabaseLog>(*this);
    copy->queries_ = queries_.with_windows(wider, copy->layout_.target);
    rules::share_windows(wider, copy->layout_.schema);
    return copy;
  }

 private:
  /// `counts` are the rows of each breach.
  void check_declarations(const std::vector<Count>& counts) {
    auto rows = counts.begin();
    for (const Layout::Breach& breach : layout_.breaches) {
      if (const Count found = *rows++; found > 0) {
        source_.fail(
            breach.declared_at,
            fmt::format("in {} of {}, {}; correct the declaration, or leave such rows out with --where",
                        count_of(found, "row"), session_->table().name, breach.description));
      }
    }
    layout_.breaches.clear();
  }

  void read_rows(const std::function<void(std::shared_ptr<const log::Block>)>& take) {
    Fetched fetched(schema(), queries_, session_->table().name);
    session_->scan(
        "read every row", queries_.rows(),
        [&](const Cells& cells) {
          fetched.add(cells);
          if (fetched.is_block_full()) take(fetched.take_block());
        },
        false);
    if (std::shared_ptr<const log::Block> last = fetched.take_block(); last->size > 0) take(std::move(last));
  }

  std::vector<log::Tally> tally_here(const std::vector<Expr>& conditions, std::optional<std::size_t> amount) {
    // Enough blocks to be worth preparing the conditions for.
    constexpr std::size_t kBlocksAtOnce = 32;
    std::vector<log::Tally> totals(conditions.size());
    Blocks blocks;
    const auto add_up = [&] {
      const std::vector<log::Tally> own =
          log::Table(schema(), std::exchange(blocks, {}), threads_).tally(conditions, amount);
      for (std::size_t i = 0; i < own.size(); ++i) totals[i] += own[i];
    };
    read_rows([&](std::shared_ptr<const log::Block> block) {
      blocks.push_back(std::move(block));
      if (blocks.size() == kBlocksAtOnce) add_up();
    });
    add_up();
    return totals;
  }

  std::vector<log::Tally> tally_there(const std::vector<Expr>& conditions,
                                      std::optional<std::size_t> amount) {
    // SQLite takes 2,000 aggregates at most, and sorts to group.
    const bool is_sqlite = session_->dialect() == sql::Dialect::SQLite;
    const std::ptrdiff_t batch = !is_sqlite ? PTRDIFF_MAX : amount ? 990 : 1'990;
    std::vector<log::Tally> tallies;
    for (auto first = conditions.begin(); first != conditions.end();) {
      const std::vector<Expr> some(first, first + std::min(batch, conditions.end() - first));
      first += std::ssize(some);
      const CountPlan sure(schema(), some, is_sqlite ? 0 : kMostGroupsJudged, rows_);
      std::optional<std::vector<log::Tally>> found;
      // An audit plans its scans, and has profiled the table by now. A lone count can afford to try.
      if (!is_sqlite && rows_ == HUGE_VAL && session_->scans() < 2 && session_->scans_left() > 1) {
        const CountPlan hopeful(schema(), some, kMostGroupsJudged, kMostGroupsJudged);
        if (hopeful.tests_saved() >= sure.tests_saved() + kTestsWorthATry)
          found = follow(hopeful, amount, kMostGroupsJudged);
      }
      std::ranges::move(found ? *found : follow(sure, amount, SIZE_MAX).value(), std::back_inserter(tallies));
    }
    return tallies;
  }

  std::optional<std::vector<log::Tally>> follow(const CountPlan& plan, std::optional<std::size_t> amount,
                                                std::size_t limit) {
    log::GroupQuery query = plan.query();
    query.limit = limit;
    Sums sums;
    const std::optional<log::Groups> groups = fetch_groups(query, amount, sums);
    return groups ? std::optional(plan.tallies(*groups, sums)) : std::nullopt;
  }

  std::optional<log::Groups> fetch_groups(const log::GroupQuery& query, std::optional<std::size_t> amount,
                                          Sums& sums) {
    const std::size_t dimensions = query.dimensions.size();
    const std::size_t conditions = query.conditions.size();
    std::string sql = queries_.groups(query, amount);
    if (dimensions > 0 && query.limit < INT32_MAX)
      sql += fmt::format("\nLIMIT {}{}", query.limit + 1, session_->group_cap(query.limit));
    log::Groups groups;
    groups.codes.resize(dimensions);
    groups.counts.resize(conditions);
    sums.resize(amount ? conditions : 0);
    const Fetched fetched(schema(), queries_, session_->table().name);
    const std::string counting = "count " + count_of(conditions, "condition");
    session_->scan(dimensions == 0
                       ? counting
                       : fmt::format("group by {} and {}", count_of(dimensions, "dimension"), counting),
                   sql, [&](const Cells& row) {
                     const Cells numbers = unpacked(row, dimensions + 1 + conditions + sums.size());
                     if (count_in(numbers[dimensions]) == 0) return;
                     auto next = numbers.begin();
                     for (auto& codes : groups.codes)
                       codes.push_back(static_cast<log::Code>(count_in(*next++)));
                     groups.rows.push_back(count_in(*next++));
                     for (std::vector<Count>& counts : groups.counts) counts.push_back(count_in(*next++));
                     for (std::vector<rules::Number>& own : sums)
                       own.push_back(std::get<rules::Number>(fetched.value(next++->value_or("0"), *amount)));
                   });
    if (groups.rows.size() > query.limit) return std::nullopt;
    return groups;
  }

  std::shared_ptr<log::Table> fetch_sample(const Expr& where, const std::vector<log::Stratum>& strata,
                                           double matching, std::size_t most_copies) {
    if (!layout_.breaches.empty()) count({});
    // Few rows can be equal where some field has very many values.
    const double lowest_rate = std::ranges::min(strata, {}, &log::Stratum::rate).rate;
    const bool by_content = most_distinct_ >= matching * std::min(0.1, 10 * lowest_rate);
    Fetched fetched(schema(), queries_, session_->table().name);
    Blocks blocks;
    session_->scan("take a sample", queries_.sample(where, strata, by_content), [&](const Cells& cells) {
      for (Count copies = std::min<Count>(count_in(cells.back()), most_copies); copies > 0; --copies) {
        fetched.add(cells);
        if (fetched.is_block_full()) blocks.push_back(fetched.take_block());
      }
    });
    blocks.push_back(fetched.take_block());
    return std::make_shared<log::Table>(schema(), std::move(blocks));
  }

  rules::Source source_;
  std::size_t threads_;
  std::shared_ptr<Session> session_;
  Layout layout_;
  Queries queries_;
  /// By the last profile: all rows, and the most values of any one field.
  double rows_ = HUGE_VAL;
  double most_distinct_ = HUGE_VAL;
};

}  // namespace

std::shared_ptr<log::Log> open_database(const std::string& url, const rules::RuleFile& rules,
                                        const DatabaseOptions& options, const Notices& notices) {
  return std::make_shared<DatabaseLog>(url, rules, options, notices);
}

}  // namespace satbo::database
