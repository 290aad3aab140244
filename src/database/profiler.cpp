#include "database/profiler.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "database/fetching.hpp"
#include "database/packing.hpp"

namespace satbo::database {

using log::Count;

namespace {

/// About 2^13 of a field's values are counted, which gives their number to within two percent.
constexpr int kBitsOfValuesCounted = 13;
/// In so few rows, all of them are.
constexpr Count kRowsCountedInFull = 200'000;

void sort_values(log::FieldProfile& field) {
  std::sort(field.values.begin(), field.values.end());
  field.distinct = field.values.size();  // ClickHouse's count may be a little short.
  if (field.distinct > log::FieldProfile::kMostValues) field.values.clear();
}

void list_by_sketches(log::Profile& profile, Session& session, const Fetched& fetched, const Queries& queries,
                      const rules::Expr& where) {
  std::vector<int> thinning;
  for (log::FieldProfile& field : profile.fields) {
    const int bits = std::countr_one(std::exchange(field.distinct, 0));
    thinning.push_back(profile.rows <= kRowsCountedInFull ? 0 : std::max(0, bits - kBitsOfValuesCounted));
  }
  session.scan("list frequent values", queries.thinned_frequencies(where, thinning), [&](const Cells& row) {
    const std::size_t index = count_in(row.at(0));
    log::FieldProfile& field = profile.fields.at(index);
    field.distinct = std::min(field.present, count_in(row.at(3)) << thinning[index]);
    if (row.at(1) && thinning[index] == 0)
      field.values.emplace_back(fetched.value(row[1], index), count_in(row.at(2)));
  });
  for (log::FieldProfile& field : profile.fields) {
    if (!field.values.empty()) sort_values(field);
  }
}

}  // namespace

TableProfile summarise(Session& session, const Layout& layout, Queries& queries, const rules::Expr& where) {
  const rules::Schema& schema = layout.schema;
  std::vector<rules::Expr> breaches;
  breaches.reserve(layout.breaches.size());
  for (const Layout::Breach& breach : layout.breaches) breaches.push_back(breach.condition);
  std::vector<std::size_t> texts;
  std::vector<sql::Fragment> filled;
  for (std::size_t field = 0; field < layout.without_blanks.size(); ++field) {
    if (layout.without_blanks[field].empty()) continue;
    texts.push_back(field);
    filled.push_back(sql::test(layout.without_blanks[field], "IS NOT", {"NULL"}));
  }
  TableProfile result{{.fields = std::vector<log::FieldProfile>(schema.size())},
                      std::vector<Count>(breaches.size())};
  std::size_t width = 1 + breaches.size() + texts.size();
  for (const rules::Field& field : schema) width += is_ordered(field.type) ? 4 : 2;
  // By field: the cells that hold something, less those that have a value.
  std::vector<Count> blanks(schema.size());
  const Fetched fetched(schema, queries, session.table().name);
  session.scan("profile the fields", queries.summary(where, breaches, filled), [&](const Cells& row) {
    const Cells numbers = unpacked({row.begin() + 1, row.end()}, width);
    auto next = numbers.begin();
    const bool is_met = count_in(row[0]) != 0;
    const Count rows = count_in(*next++);
    result.profile.all_rows += rows;
    if (is_met) result.profile.rows = rows;
    for (Count& found : result.breached) found += count_in(*next++);
    for (const std::size_t field : texts) blanks[field] += count_in(*next++);
    for (std::size_t index = 0; index < schema.size(); ++index) {
      log::FieldProfile field{count_in(next[0]), count_in(next[1])};
      if (!queries.sketches_distinct()) field.distinct = std::min(field.distinct, field.present);
      blanks[index] -= field.present;
      if (is_ordered(schema[index].type) && is_met && field.present > 0) {
        field.min = fetched.value(next[2], index);
        field.max = fetched.value(next[3], index);
      }
      next += is_ordered(schema[index].type) ? 4 : 2;
      if (is_met) result.profile.fields[index] = std::move(field);
    }
  });
  sql::Target quicker = layout.target;
  for (const std::size_t field : texts) {
    if (blanks[field] > 0) continue;
    quicker.columns[field].value = layout.without_blanks[field];
    quicker.columns[field].stored.clear();
  }
  queries.read_by(std::move(quicker));
  return result;
}

void list_values(log::Profile& profile, Session& session, const Layout& layout, const Queries& queries,
                 const rules::Expr& where) {
  const Fetched fetched(layout.schema, queries, session.table().name);
  if (profile.rows == 0 || profile.fields.empty()) return;
  if (queries.sketches_distinct()) return list_by_sketches(profile, session, fetched, queries, where);
  std::vector<std::size_t> listed;
  for (std::size_t field = 0; field < profile.fields.size(); ++field) {
    const Count distinct = profile.fields[field].distinct;
    if (distinct > 0 && distinct <= log::FieldProfile::kMostValues) listed.push_back(field);
  }
  if (listed.empty()) return;
  session.scan("list frequent values", queries.frequencies(where, listed), [&](const Cells& row) {
    const std::size_t field = listed.at(count_in(row.at(0)));
    if (row.at(1))
      profile.fields[field].values.emplace_back(fetched.value(row[1], field), count_in(row.at(2)));
  });
  for (const std::size_t field : listed) sort_values(profile.fields[field]);
}

}  // namespace satbo::database
