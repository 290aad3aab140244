#include "database/queries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "database/packing.hpp"
#include "log/marginal_keys.hpp"
#include "rules/build.hpp"
#include "sql/windows.hpp"

namespace satbo::database {

using rules::Expr;
using sql::Binding;
using sql::Dialect;
using sql::Fragment;

namespace {

std::string clause(std::string_view keyword, const std::vector<Fragment>& items) {
  return items.empty() ? "" : fmt::format("{} {}\n", keyword, comma_list(items));
}

Fragment sum_where(Dialect dialect, const Fragment& amount, const Fragment& condition) {
  // A sum of Int64 would wrap around unnoticed.
  return fmt::format(fmt::runtime(dialect == Dialect::ClickHouse ? "sumIf(toDecimal128(ifNull({}, 0), 0), {})"
                                                                 : "sum({}) FILTER (WHERE {})"),
                     amount.text, condition.text);
}

/// A whole rule set stays in one piece, in which the translator finds the rules that are alike.
std::vector<Expr> parts_to_name(const Expr& condition) {
  constexpr std::size_t kMostParts = 16;
  std::vector<Expr> parts = conjuncts(condition);
  return parts.size() > kMostParts ? std::vector{condition} : parts;
}

void append(std::vector<Fragment>& items, std::vector<Fragment> more) {
  std::ranges::move(more, std::back_inserter(items));
}

}  // namespace

std::vector<Fragment> named(const std::vector<Fragment>& values, std::string_view prefix,
                            std::vector<Fragment>& names) {
  std::vector<Fragment> items;
  for (const Fragment& value : values) {
    names.emplace_back(fmt::format("satbo_{}{}", prefix, items.size()));
    items.emplace_back(value.text + " AS " + names.back().text);
  }
  return items;
}

Fragment count_where(Dialect dialect, const Fragment& condition) {
  return (dialect == Dialect::ClickHouse ? "countIf(" : "count(*) FILTER (WHERE ") + condition.text + ")";
}

Queries::Queries(rules::Schema schema, sql::Translator translator, Source source, Expr filter)
    : schema_(std::move(schema)),
      translator_(std::move(translator)),
      source_(std::move(source)),
      filter_(std::move(filter)) {
  for (const Expr& part : conjuncts(filter_)) {
    // ClickHouse skips partitions only for a bare comparison.
    const bool is_bare = is_comparison(part->op) && is_ordered(part->args[0]->type);
    filter_tests_.push_back(is_bare ? translator_.value(part) : translator_.holds(part));
  }
  find_cells();
}

void Queries::find_cells() {
  units_.clear();
  is_wide_.clear();
  cells_.clear();
  for (std::size_t field = 0; field < schema_.size(); ++field) {
    const Expr subject = field_ref(schema_, field);
    const sql::Quantity amount = is_ordered(subject->type) ? translator_.amount(subject) : sql::Quantity();
    units_.push_back(amount.factor);
    is_wide_.push_back(amount.top && amount.top->wide);
    cells_.push_back(amount.top ? amount.top->sql : translator_.value(subject));
  }
}

Queries Queries::with_windows(const rules::Schema& wider, sql::Target& target) const {
  std::string table = add_windows(target, wider, source_.table);
  return {wider, sql::Translator(target), {std::move(table)}, filter_};
}

void Queries::read_by(sql::Target target) {
  translator_ = sql::Translator(std::move(target));
  find_cells();
}

std::string Queries::from(const Expr& where, std::vector<Fragment> tests) const {
  tests.insert(tests.begin(), filter_tests_.begin(), filter_tests_.end());
  if (!is_constant(where, true)) tests.push_back(translator_.holds(where));
  return "FROM " + source_.table +
         (tests.empty() ? "" : "\nWHERE " + chain(std::move(tests), "AND", Binding::And).text);
}

std::string Queries::worked_out(const std::vector<Fragment>& items, const std::string& from) const {
  // A plain 0 is not yet a constant when PostgreSQL decides on a parallel plan, and would rule one out.
  return fmt::format("FROM (SELECT {}\n{}\n{}) AS worked_out", comma_list(items), from,
                     translator_.dialect() == Dialect::SQLite ? "LIMIT -1 OFFSET 0" : "OFFSET '0'");
}

std::string Queries::groups(const log::GroupQuery& query, std::optional<std::size_t> amount) const {
  const Dialect dialect = translator_.dialect();
  std::vector<Fragment> codes;
  codes.reserve(query.dimensions.size());
  for (const log::Dimension& dimension : query.dimensions)
    codes.push_back(code_of(dimension, translator_, fmt::format("satbo_d{}_", codes.size())));
  std::vector<Fragment> keys;
  std::vector<Fragment> items = named(codes, "d", keys);

  // ClickHouse can name the parts that conditions share, which keeps the query short.
  std::unordered_map<Expr, Fragment, rules::ExprHash, rules::ExprEqual> parts;
  std::vector<Fragment> aliases;
  std::vector<Fragment> conditions;
  for (const Expr& condition : query.conditions) {
    std::vector<Fragment> tests;
    for (const Expr& part : dialect == Dialect::ClickHouse ? parts_to_name(condition) : std::vector<Expr>()) {
      const auto [known, added] = parts.try_emplace(part, fmt::format("satbo_p{}", parts.size()));
      if (added) aliases.emplace_back(translator_.holds(part).text + " AS " + known->second.text);
      tests.push_back(known->second);
    }
    conditions.push_back(tests.empty() ? translator_.holds(condition) : chain(tests, "AND", Binding::And));
  }
  std::string source = from(query.where);
  Fragment summed = amount ? cells_[*amount] : Fragment();
  // PostgreSQL takes a code to have as many values as its column, and would sort the rows in place of
  // hashing.
  if (dialect == Dialect::PostgreSQL && !keys.empty() && keys.size() + conditions.size() < kMostItems) {
    append(items, named(std::exchange(conditions, {}), "p", conditions));
    if (amount) items.emplace_back(std::exchange(summed, Fragment("satbo_amount")).text + " AS satbo_amount");
    source = worked_out(std::exchange(items, keys), source);
  }
  std::vector<Fragment> totals{{"count(*)"}};
  for (std::size_t i = 0; i < conditions.size(); ++i)
    totals.push_back(is_constant(query.conditions[i], true) ? Fragment("count(*)")
                                                            : count_where(dialect, conditions[i]));
  for (std::size_t i = 0; amount && i < conditions.size(); ++i)
    totals.push_back(sum_where(dialect, summed, conditions[i]));
  items.emplace_back(packed(dialect, totals));
  return clause("WITH", aliases) + clause("SELECT", items) + source +
         (keys.empty() ? "" : "\nGROUP BY " + comma_list(keys));
}

/// GROUPING SETS would say it in fewer words, but PostgreSQL runs those on one core, and only new versions of
/// ClickHouse have them. So each row is spread out into one key for each set and each segment that it is in.
std::string Queries::marginals(const log::MarginalQuery& query) const {
  const Dialect dialect = translator_.dialect();
  std::set<std::size_t> used;
  std::vector<std::string> keys;
  for (std::size_t set = 0; set < query.sets.size(); ++set) {
    const std::vector<std::uint64_t> weights = key_weights(query, set);
    std::string key = std::to_string(set);
    for (std::size_t part = 0; part < weights.size(); ++part) {
      used.insert(query.sets[set][part]);
      key += fmt::format(" + satbo_d{} * {}", query.sets[set][part], weights[part]);
    }
    keys.push_back(dialect == Dialect::ClickHouse ? "toUInt64(" + key + ")" : key);
  }
  std::vector<Fragment> items;
  for (const std::size_t place : used) {
    const Fragment code = code_of(query.dimensions[place], translator_, fmt::format("satbo_d{}_", place));
    items.emplace_back(fmt::format(
        fmt::runtime(dialect == Dialect::PostgreSQL ? "CAST({} AS bigint) AS satbo_d{}" : "{} AS satbo_d{}"),
        code.text, place));
  }
  // Each is where its segment's keys start, or -1 for a row that isn't in it.
  std::vector<Fragment> starts;
  for (const Expr& segment : query.segments) {
    starts.push_back(sql::choice({translator_.holds(segment)},
                                 {std::to_string(starts.size() * query.sets.size()), {"-1"}}));
  }
  const bool is_whole = starts.size() == 1;
  const std::string source = from(rules::all_of({query.where, rules::any_of(query.segments)}));
  if (dialect == Dialect::ClickHouse) {
    // Over a subquery, a Distributed table's rows would all be sent to one server.
    const std::string start =
        is_whole ? ""
                 : fmt::format("toUInt64(arrayJoin(arrayFilter(s -> s >= 0, [{}]))) + ", comma_list(starts));
    return fmt::format("WITH {}\nSELECT {}arrayJoin([{}]) AS satbo_key, count()\n{}\nGROUP BY satbo_key",
                       comma_list(items), start, join(keys, ", "), source);
  }
  if (dialect == Dialect::SQLite) {
    items.emplace_back("json_array(" + comma_list(starts) + ") AS satbo_starts");
    return fmt::format(
        "SELECT start.value + own.value, count(*)\n{}\nCROSS JOIN json_each(satbo_starts) AS start "
        "CROSS JOIN json_each(json_array({})) AS own\nWHERE start.value >= 0\nGROUP BY 1",
        worked_out(items, source), join(keys, ", "));
  }
  const std::string array = "ARRAY[" + join(keys, ", ") + "]";
  if (is_whole) {
    return fmt::format("SELECT satbo_key, count(*)\n{}\nGROUP BY 1",
                       worked_out({"unnest(" + array + ") AS satbo_key"}, worked_out(items, source)));
  }
  items.emplace_back("array_remove(ARRAY[" + comma_list(starts) + "], -1) AS satbo_starts");
  const std::string arrays =
      worked_out({{"satbo_starts"}, array + " AS satbo_keys"}, worked_out(items, source));
  const std::string spread = worked_out({{"unnest(satbo_starts) AS satbo_start"}, {"satbo_keys"}}, arrays);
  return fmt::format("SELECT satbo_key, count(*)\n{}\nGROUP BY 1",
                     worked_out({{"satbo_start + unnest(satbo_keys) AS satbo_key"}}, spread));
}

std::string Queries::rows() const {
  return fmt::format("SELECT {}{}1\n{}", comma_list(cells_), cells_.empty() ? "" : ", ",
                     from(rules::truth(true)));
}

}  // namespace satbo::database
