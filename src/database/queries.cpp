#include "database/queries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/text.hpp"
#include "database/packing.hpp"
#include "rules/build.hpp"
#include "sql/windows.hpp"

namespace satbo::database {

using rules::Expr;
using sql::Binding;
using sql::Dialect;
using sql::Fragment;

namespace {

/// Names `values` PREFIX0, PREFIX1, ... for a select list, and adds the names to `names`.
std::vector<Fragment> named(const std::vector<Fragment>& values, std::string_view prefix,
                            std::vector<Fragment>& names) {
  std::vector<Fragment> items;
  for (const Fragment& value : values) {
    names.emplace_back(fmt::format("satbo_{}{}", prefix, items.size()));
    items.emplace_back(value.text + " AS " + names.back().text);
  }
  return items;
}

std::string clause(std::string_view keyword, const std::vector<Fragment>& items) {
  return items.empty() ? "" : fmt::format("{} {}\n", keyword, comma_list(items));
}

std::string count_where(Dialect dialect, const Fragment& condition) {
  return (dialect == Dialect::ClickHouse ? "countIf(" : "count(*) FILTER (WHERE ") + condition.text + ")";
}

}  // namespace

Queries::Queries(rules::Schema schema, sql::Translator translator, std::string table, Expr filter)
    : schema_(std::move(schema)),
      translator_(std::move(translator)),
      table_(std::move(table)),
      filter_(std::move(filter)) {
  for (std::size_t field = 0; field < schema_.size(); ++field) {
    const Expr subject = field_ref(schema_, field);
    const sql::Quantity amount = is_ordered(subject->type) ? translator_.amount(subject) : sql::Quantity();
    units_.push_back(amount.factor);
    is_wide_.push_back(amount.top && amount.top->wide);
    cells_.push_back(amount.top ? amount.top->sql : translator_.value(subject));
  }
}

Queries Queries::with_windows(const rules::Schema& wider, sql::Target& target) const {
  std::string table = add_windows(target, wider, table_);
  return {wider, sql::Translator(target), std::move(table), filter_};
}

std::string Queries::from(const Expr& where, std::vector<Fragment> tests) const {
  for (const Expr& part : conjuncts(rules::all_of({filter_, where}))) {
    // ClickHouse skips partitions only for a bare comparison.
    tests.push_back(is_comparison(part->op) ? translator_.value(part) : translator_.holds(part));
  }
  return "FROM " + table_ +
         (tests.empty() ? "" : "\nWHERE " + chain(std::move(tests), "AND", Binding::And).text);
}

std::string Queries::groups(const log::GroupQuery& query) const {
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
  std::vector<Fragment> counts{{"count(*)"}};
  for (const Expr& condition : query.conditions) {
    std::vector<Fragment> tests;
    for (const Expr& part : conjuncts(condition)) {
      const auto [known, added] = parts.try_emplace(part, fmt::format("satbo_p{}", parts.size()));
      if (added && dialect == Dialect::ClickHouse) {
        aliases.emplace_back(translator_.holds(part).text + " AS " + known->second.text);
      } else if (added) {
        known->second = translator_.holds(part);
      }
      tests.push_back(known->second);
    }
    counts.emplace_back(tests.empty() ? "count(*)" : count_where(dialect, chain(tests, "AND", Binding::And)));
  }
  items.emplace_back(packed(dialect, counts));
  return clause("WITH", aliases) + clause("SELECT", items) + from(query.where) +
         (keys.empty() ? "" : "\nGROUP BY " + comma_list(keys));
}

std::string Queries::summary(const Expr& where, const std::vector<Expr>& conditions) const {
  const bool clickhouse = translator_.dialect() == Dialect::ClickHouse;
  const Fragment met = translator_.holds(where);
  const std::string key = clickhouse ? "toUInt8(" + met.text + ")" : sql::choice({met}, {{"1"}, {"0"}}).text;
  std::vector<Fragment> numbers{{"count(*)"}};
  for (const Expr& condition : conditions) {
    numbers.emplace_back(count_where(translator_.dialect(), translator_.holds(condition)));
  }
  for (std::size_t field = 0; field < schema_.size(); ++field) {
    const std::string& cell = cells_[field].text;
    numbers.emplace_back("count(" + cell + ")");
    numbers.emplace_back((clickhouse ? "uniq(" : "count(DISTINCT ") + cell + ")");
    if (!is_ordered(schema_[field].type)) continue;
    numbers.emplace_back("min(" + cell + ")");
    numbers.emplace_back("max(" + cell + ")");
  }
  return fmt::format("SELECT {} AS satbo_met, {}\n{}\nGROUP BY satbo_met", key,
                     packed(translator_.dialect(), numbers), from(rules::truth(true)));
}

std::string Queries::frequencies(const Expr& where, const std::vector<std::size_t>& fields) const {
  const Dialect dialect = translator_.dialect();
  std::vector<Fragment> places;
  std::vector<Fragment> values;
  std::string branches;
  for (const std::size_t field : fields) {
    const std::string place = std::to_string(places.size());
    const std::string& cell = cells_[field].text;
    places.emplace_back(dialect == Dialect::ClickHouse ? place : "(" + place + ")");
    values.emplace_back("toString(" + cell + ")");
    branches += fmt::format(" WHEN {} THEN {}", place,
                            dialect == Dialect::SQLite ? cell : "CAST(" + cell + " AS text)");
  }
  // Joined to the list of fields, each row counts once for each, and the table is still read once.
  std::string source = from(where);
  const std::size_t after_table = std::string_view("FROM ").size() + table_.size();
  if (dialect == Dialect::ClickHouse) {
    source.insert(after_table, fmt::format(" ARRAY JOIN [{}] AS satbo_field, [{}] AS satbo_value",
                                           comma_list(places), comma_list(values)));
    return "SELECT satbo_field, satbo_value, count()\n" + source + "\nGROUP BY satbo_field, satbo_value";
  }
  source.insert(after_table, " CROSS JOIN satbo_fields");
  return fmt::format(
      "WITH satbo_fields (satbo_field) AS (VALUES {})\nSELECT satbo_field, CASE satbo_field{} END, "
      "count(*)\n{}\nGROUP BY 1, 2",
      comma_list(places), branches, source);
}

/// From 0 to 2^32 - 1, evenly, and the same on every run.
std::string Queries::hash_of(const std::vector<Fragment>& values) const {
  constexpr std::size_t kMostArguments = 100;
  std::vector<Fragment> arguments;
  for (std::size_t i = 0; i < std::min(values.size(), kMostArguments); ++i) {
    const std::string& text = values[i].text;
    const bool is_wide = is_wide_[i];
    if (translator_.dialect() != Dialect::ClickHouse) {
      arguments.push_back(values[i]);
    } else if (schema_[i].type == rules::Type::Text || is_wide) {
      arguments.emplace_back("ifNull(toString(" + text + "), '')");
    } else {
      arguments.emplace_back("ifNull(" + text + ", 0)");
    }
  }
  const std::string list = comma_list(arguments);
  if (translator_.dialect() == Dialect::SQLite) return "satbo_hash(" + list + ")";
  if (translator_.dialect() == Dialect::ClickHouse) return "intHash32(cityHash64(" + list + "))";
  return "(hashtextextended(CAST(ROW(" + list + ") AS text), 0) & 4294967295)";
}

std::string Queries::sample(const Expr& where, double rate, bool by_content) const {
  const Dialect dialect = translator_.dialect();
  std::vector<Fragment> names;
  const std::string items = comma_list(named(cells_, "c", names));
  const auto threshold = static_cast<std::uint64_t>(std::min(rate, 1.0) * 0x1p32);
  // Where rows have no order of their own, they go by time. Sorting by any other field would make it look
  // like a counter.
  const auto time =
      std::ranges::find_if(schema_, [](const rules::Field& field) { return is_time(field.type); });
  const std::string order = fmt::format(
      "\nORDER BY {}{}, {}", time == schema_.end() ? "" : names[time - schema_.begin()].text + ", ",
      hash_of(names), comma_list(names));
  if (rate < 1 && !by_content) {
    // Equal rows get their share of the sample, and the hash rounds it up or down.
    const char* form = dialect == Dialect::ClickHouse ? "intDiv(satbo_rows * {} + {}, 4294967296)"
                                                      : "(satbo_rows * {} + {}) / 4294967296";
    return fmt::format(
        "SELECT {0}, {1}\nFROM (SELECT {2}, count(*) AS satbo_rows\n{3}\nGROUP BY {0}) AS merged\nWHERE {1} "
        "> 0{4}",
        comma_list(names), fmt::format(fmt::runtime(form), threshold, hash_of(names)), items, from(where),
        order);
  }
  std::vector<Fragment> picked;
  if (rate < 1) picked.push_back(sql::test(hash_of(cells_), "<", std::to_string(threshold)));
  std::string query = fmt::format("SELECT {}, 1\n{}", items, from(where, picked));
  if (dialect == Dialect::ClickHouse) return query + order;
  if (dialect == Dialect::SQLite) return query;
  // Workers would send their rows in any order.
  return "SET LOCAL max_parallel_workers_per_gather = 0;\n" + query +
         ";\nRESET max_parallel_workers_per_gather";
}

std::string Queries::rows() const {
  return fmt::format("SELECT {}{}1\n{}", comma_list(cells_), cells_.empty() ? "" : ", ",
                     from(rules::truth(true)));
}

}  // namespace satbo::database
