#include "database/database_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "base/text.hpp"
#include "database/layout.hpp"
#include "database/packing.hpp"
#include "database/queries.hpp"
#include "log/table.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"

namespace satbo::database {

using log::Count;
using rules::Expr;
using rules::Type;
using rules::Value;

namespace {

/// Moves the parts that every condition has, such as being accepted, to where they are tested once.
log::GroupQuery with_common_parts_first(std::vector<Expr> conditions) {
  using Parts = std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual>;
  std::vector<Expr> common = conjuncts(conditions.at(0));
  for (const Expr& condition : conditions) {
    const std::vector<Expr> listed = conjuncts(condition);
    const Parts own(listed.begin(), listed.end());
    std::erase_if(common, [&](const Expr& part) { return !own.contains(part); });
  }
  const Parts moved(common.begin(), common.end());
  for (Expr& condition : conditions) {
    std::vector<Expr> own = conjuncts(condition);
    std::erase_if(own, [&](const Expr& part) { return moved.contains(part); });
    condition = rules::all_of(own);
  }
  return {rules::all_of(common), {}, std::move(conditions)};
}

class DatabaseLog : public log::Log {
 public:
  DatabaseLog(const std::string& url, const rules::RuleFile& file, const DatabaseOptions& options,
              const Notices& notices)
      : source_(file.source),
        session_(std::make_shared<Session>(url, options, notices)),
        layout_(read_layout(*session_, file, options.named_fields_only, notices)),
        queries_(layout_.schema, sql::Translator(layout_.target), session_->table().name,
                 options.where.empty()
                     ? rules::truth(true)
                     : bind_condition(options.where, layout_.schema, "--where", file.definitions)) {}

  const rules::Schema& schema() const override { return layout_.schema; }
  std::size_t queries() const override { return session_->scans(); }
  bool has_row_numbers() const override { return false; }

  std::vector<Count> count(const std::vector<Expr>& conditions) override {
    // SQLite takes 2,000 aggregates at most.
    const std::ptrdiff_t batch = session_->dialect() == sql::Dialect::SQLite ? 1'990 : PTRDIFF_MAX;
    const std::vector<Expr> all = with_breaches(conditions);
    std::vector<Count> counts(all.size());
    for (auto first = all.begin(); first != all.end();) {
      const log::GroupQuery query =
          with_common_parts_first({first, first + std::min(batch, all.end() - first)});
      session_->scan(fmt::format("count {}", count_of(query.conditions.size(), "condition")),
                     queries_.groups(query), [&](const Cells& row) {
                       const Cells numbers = unpacked(row, query.conditions.size() + 1);
                       std::transform(numbers.begin() + 1, numbers.end(),
                                      counts.begin() + (first - all.begin()), count_in);
                     });
      first += std::ssize(query.conditions);
    }
    check_declarations(counts);
    counts.resize(conditions.size());
    return counts;
  }

  log::Profile profile(const Expr& where) override {
    log::Profile result = summarise(where);
    std::vector<std::size_t> listed;
    Count most_distinct = 0;
    for (std::size_t field = 0; field < schema().size(); ++field) {
      const Count distinct = result.fields[field].distinct;

      if (distinct > 0 && distinct <= log::FieldProfile::kMostValues) listed.push_back(field);
      most_distinct = std::max(most_distinct, distinct);
    }
    most_distinct_ = most_distinct;
    if (listed.empty()) return result;
    session_->scan("list frequent values", queries_.frequencies(where, listed), [&](const Cells& row) {
      const std::size_t field = listed.at(count_in(row.at(0)));
      if (row.at(1)) result.fields[field].values.emplace_back(value_in(row[1], field), count_in(row.at(2)));
    });
    for (const std::size_t index : listed) {
      log::FieldProfile& field = result.fields[index];
      std::sort(field.values.begin(), field.values.end());
      field.distinct = field.values.size();  // ClickHouse's count may be a little short.
      if (field.distinct > log::FieldProfile::kMostValues) field.values.clear();
    }
    return result;
  }

  std::optional<log::Groups> group(const log::GroupQuery& query) override {
    if (!layout_.breaches.empty()) count({});
    const std::size_t dimensions = query.dimensions.size();
    std::string sql = queries_.groups(query);
    if (dimensions > 0 && query.limit < INT32_MAX)
      sql += fmt::format("\nLIMIT {}{}", query.limit + 1, session_->group_cap(query.limit));
    log::Groups groups;
    groups.codes.resize(dimensions);
    groups.counts.resize(query.conditions.size());
    session_->scan(fmt::format("group by {} and count {}", count_of(dimensions, "dimension"),
                               count_of(query.conditions.size(), "condition")),
                   sql, [&](const Cells& row) {
                     const Cells numbers = unpacked(row, dimensions + 1 + query.conditions.size());
                     if (count_in(numbers[dimensions]) == 0) return;
                     for (std::size_t i = 0; i < dimensions; ++i)
                       groups.codes[i].push_back(static_cast<log::Code>(count_in(numbers[i])));
                     groups.rows.push_back(count_in(numbers[dimensions]));
                     for (std::size_t i = 0; i < groups.counts.size(); ++i)
                       groups.counts[i].push_back(count_in(numbers[dimensions + 1 + i]));
                   });
    if (groups.rows.size() > query.limit) return std::nullopt;
    return groups;
  }

  std::shared_ptr<log::Table> sample(const Expr& where, Count matching, std::size_t limit) override {
    if (!layout_.breaches.empty()) count({});
    const double rate = matching <= limit ? 1 : static_cast<double>(limit) / static_cast<double>(matching);
    log::TableBuilder builder(schema());
    session_->scan("take a sample",
                   queries_.sample(where, rate, most_distinct_ >= std::min<Count>(matching / 10, 10 * limit)),
                   [&](const Cells& cells) {
                     const rules::Row row = row_in(cells);
                     for (Count copies = std::min<Count>(count_in(cells.back()), limit); copies > 0; --copies)
                       builder.add(row);
                   });
    return std::make_shared<log::Table>(builder.finish());
  }

  void scan(const std::function<void(const log::Table&)>& visit) override {
    constexpr std::size_t kBlockRows = 16'384;
    if (!layout_.breaches.empty()) count({});
    log::TableBuilder builder(schema());
    std::size_t rows = 0;
    session_->scan(
        "read every row", queries_.rows(),
        [&](const Cells& cells) {
          builder.add(row_in(cells));
          if (++rows % kBlockRows == 0) visit(builder.finish());
        },
        false);
    if (rows % kBlockRows != 0) visit(builder.finish());
  }

  std::shared_ptr<log::Log> with_windows(const rules::Schema& wider) override {
    auto copy = std::make_shared<DatabaseLog>(*this);
    copy->queries_ = queries_.with_windows(wider, copy->layout_.target);
    rules::share_windows(wider, copy->layout_.schema);
    return copy;
  }

 private:
  /// The first scan that can also counts the rows that go against a declaration.
  std::vector<Expr> with_breaches(std::vector<Expr> conditions) const {
    for (const Layout::Breach& breach : layout_.breaches) conditions.push_back(breach.condition);
    return conditions;
  }

  /// The last of `counts` are those of the breaches.
  void check_declarations(const std::vector<Count>& counts) {
    auto rows = counts.end() - std::ssize(layout_.breaches);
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

  log::Profile summarise(const Expr& where) {
    log::Profile result{.fields = std::vector<log::FieldProfile>(schema().size())};
    std::vector<Count> breached(layout_.breaches.size());
    std::size_t width = 1 + breached.size();
    for (const rules::Field& field : schema()) width += is_ordered(field.type) ? 4 : 2;
    session_->scan("profile the fields", queries_.summary(where, with_breaches({})), [&](const Cells& row) {
      const Cells numbers = unpacked({row.begin() + 1, row.end()}, width);
      auto next = numbers.begin();
      const Count rows = count_in(*next++);
      result.all_rows += rows;
      for (Count& found : breached) found += count_in(*next++);
      if (count_in(row[0]) == 0) return;
      result.rows = rows;
      for (std::size_t index = 0; index < schema().size(); ++index) {
        log::FieldProfile& field = result.fields[index];
        field.present = count_in(*next++);
        field.distinct = std::min(count_in(*next++), field.present);
        if (!is_ordered(schema()[index].type)) continue;
        if (field.present > 0) field.min = value_in(next[0], index);
        if (field.present > 0) field.max = value_in(next[1], index);
        next += 2;
      }
    });
    check_declarations(breached);
    return result;
  }

  Value value_in(const std::optional<std::string_view>& cell, std::size_t field) const {
    if (!cell) return {};
    const Type type = schema()[field].type;
    if (type == Type::Text) return std::string(*cell);
    if (type == Type::Boolean) return cell->starts_with('1') || cell->starts_with('t');
    const std::optional<rules::Number> units = rules::Number::parse(*cell);
    if (!units) {
      throw InputError(fmt::format(
          "{}: column '{}' holds {}, which rules have no value for; leave such rows out with --where",
          session_->table().name, schema()[field].name, cell->substr(0, 60)));
    }
    return *units * queries_.unit_of(field);
  }

  rules::Row row_in(const Cells& cells) const {
    rules::Row row;
    row.reserve(schema().size());
    for (std::size_t field = 0; field < schema().size(); ++field)
      row.push_back(value_in(cells.at(field), field));
    return row;
  }

  rules::Source source_;
  std::shared_ptr<Session> session_;
  Layout layout_;
  Queries queries_;
  /// In any one field, by the last profile: few rows can be equal if this is large.
  Count most_distinct_ = UINT64_MAX;
};

}  // namespace

std::shared_ptr<log::Log> open_database(const std::string& url, const rules::RuleFile& rules,
                                        const DatabaseOptions& options, const Notices& notices) {
  return std::make_shared<DatabaseLog>(url, rules, options, notices);
}

}  // namespace satbo::database
