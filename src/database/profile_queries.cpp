// The two scans of a profile.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "database/packing.hpp"
#include "database/queries.hpp"
#include "rules/build.hpp"

namespace satbo::database {

using rules::Expr;
using sql::Dialect;
using sql::Fragment;

bool Queries::sketches_distinct() const {
  constexpr std::size_t kItemsOfAField = 5;
  return translator_.dialect() == Dialect::PostgreSQL && kItemsOfAField * schema_.size() < kMostItems;
}

/// PostgreSQL: 62 even bits.
std::string Queries::hash_of_value(std::size_t field, const std::string& value) const {
  const char* form = is_ordered(schema_[field].type)
                         ? "(hash_numeric_extended({}, 0) & 4611686018427387903)"
                         : "(hashtextextended(CAST({} AS text), 0) & 4611686018427387903)";
  return fmt::format(fmt::runtime(form), value);
}

std::string Queries::summary(const Expr& where, const std::vector<Expr>& conditions,
                             const std::vector<Fragment>& also_counted) const {
  const Dialect dialect = translator_.dialect();
  const Fragment met = translator_.holds(where);
  Fragment key =
      dialect == Dialect::ClickHouse ? "toUInt8(" + met.text + ")" : sql::choice({met}, {{"1"}, {"0"}}).text;
  std::vector<Fragment> tests;
  tests.reserve(conditions.size() + also_counted.size());
  for (const Expr& condition : conditions) tests.push_back(translator_.holds(condition));
  tests.insert(tests.end(), also_counted.begin(), also_counted.end());
  std::vector<Fragment> cells = cells_;
  std::string source = from(rules::truth(true));
  if (sketches_distinct()) {
    std::vector<Fragment> items = named(std::exchange(tests, {}), "t", tests);
    std::ranges::move(named(std::exchange(cells, {}), "c", cells), std::back_inserter(items));
    items.emplace_back(std::exchange(key, Fragment("satbo_is")).text + " AS satbo_is");
    std::vector<Fragment> hashed{{"*"}};
    for (std::size_t field = 0; field < cells.size(); ++field)
      hashed.emplace_back(fmt::format("{} AS satbo_h{}", hash_of_value(field, cells[field].text), field));
    source = worked_out(hashed, worked_out(items, source));
  }
  std::vector<Fragment> numbers{{"count(*)"}};
  for (const Fragment& test : tests) numbers.push_back(count_where(dialect, test));
  for (std::size_t field = 0; field < schema_.size(); ++field) {
    const std::string& cell = cells[field].text;
    numbers.emplace_back("count(" + cell + ")");
    numbers.emplace_back(sketches_distinct() ? fmt::format("bit_or(satbo_h{0} & -satbo_h{0})", field)
                         : dialect == Dialect::ClickHouse ? "uniq(" + cell + ")"
                                                          : "count(DISTINCT " + cell + ")");
    if (!is_ordered(schema_[field].type)) continue;
    numbers.emplace_back("min(" + cell + ")");
    numbers.emplace_back("max(" + cell + ")");
  }
  return fmt::format("SELECT {} AS satbo_met, {}\n{}\nGROUP BY satbo_met", key.text, packed(dialect, numbers),
                     source);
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
  const std::size_t after_table = std::string_view("FROM ").size() + source_.table.size();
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

std::string Queries::thinned_frequencies(const Expr& where, const std::vector<int>& thinning) const {
  std::vector<Fragment> cells;
  const std::vector<Fragment> items = named(cells_, "c", cells);
  std::vector<Fragment> entries;
  for (std::size_t field = 0; field < cells.size(); ++field) {
    const std::string& cell = cells[field].text;
    const Fragment entry = fmt::format("'{} ' || CAST({} AS text) COLLATE \"C\"", field,
                                       is_ordered(schema_[field].type) ? "trim_scale(" + cell + ")" : cell);
    const std::string bar = std::to_string(std::uint64_t{1} << (62 - thinning[field]));
    entries.push_back(thinning[field] == 0
                          ? entry
                          : sql::choice({sql::test(hash_of_value(field, cell), "<", bar)}, {entry}));
  }
  const std::string spread =
      worked_out({"unnest(array_remove(ARRAY[" + comma_list(entries) + "], NULL)) AS entry"},
                 worked_out(items, from(where)));
  return fmt::format(
      "SELECT field, CASE WHEN kinds <= {0} THEN substr(entry, length(field) + 2) END, copies, kinds\n"
      "FROM (SELECT *, count(*) OVER own AS kinds, row_number() OVER own AS place\n"
      "FROM (SELECT entry, split_part(entry, ' ', 1) AS field, count(*) AS copies\n{1}\nGROUP BY entry) AS "
      "counted\n"
      "WINDOW own AS (PARTITION BY field)) AS placed\nWHERE kinds <= {0} OR place = 1",
      log::FieldProfile::kMostValues, spread);
}

}  // namespace satbo::database
