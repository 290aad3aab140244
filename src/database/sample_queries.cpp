// A row is drawn where its hash is below the bar of its strata.
#include <fmt/core.h>

#include <algorithm>

#include "database/queries.hpp"
#include "rules/build.hpp"

namespace satbo::database {

using rules::Expr;
using sql::Dialect;
using sql::Fragment;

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

Fragment Queries::hash_bar(std::vector<log::Stratum> strata) const {
  std::ranges::stable_sort(strata, std::greater(), &log::Stratum::rate);
  std::vector<Fragment> conditions;
  std::vector<Fragment> bars;
  for (const log::Stratum& stratum : strata) {
    bars.emplace_back(std::to_string(static_cast<std::uint64_t>(std::min(stratum.rate, 1.0) * 0x1p32)));
    if (is_constant(stratum.condition, true)) break;
    conditions.push_back(translator_.holds(stratum.condition));
  }
  if (bars.size() == conditions.size()) bars.emplace_back("0");
  return conditions.empty() ? bars[0] : sql::choice(conditions, bars);
}

std::string Queries::sample(const Expr& where, const std::vector<log::Stratum>& strata,
                            bool by_content) const {
  const Dialect dialect = translator_.dialect();
  std::vector<Fragment> names;
  const std::string items = comma_list(named(cells_, "c", names));
  const Fragment bar = hash_bar(strata);
  const bool takes_all = std::ranges::any_of(strata, [](const log::Stratum& stratum) {
    return stratum.rate >= 1 && is_constant(stratum.condition, true);
  });
  const auto drawn_by = [&](const std::string& hash) {
    return fmt::format("SELECT {}, 1\n{}", items,
                       takes_all ? from(where) : from(where, {sql::test(hash, "<", bar)}));
  };
  if (!source_.place_hash.empty())
    return drawn_by("(" + source_.place_hash + " & 4294967295)") + "\nORDER BY " + source_.place_order;
  // Where rows have no order of their own, they go by time. Sorting by any other field would make it look
  // like a counter.
  const auto time =
      std::ranges::find_if(schema_, [](const rules::Field& field) { return is_time(field.type); });
  const std::string order = fmt::format(
      "\nORDER BY {}{}, {}", time == schema_.end() ? "" : names[time - schema_.begin()].text + ", ",
      hash_of(names), comma_list(names));
  if (!takes_all && !by_content) {
    // Equal rows get their share of the sample, and the hash rounds it up or down.
    const char* form = dialect == Dialect::ClickHouse ? "intDiv(satbo_share + {}, 4294967296)"
                                                      : "(satbo_share + {}) / 4294967296";
    return fmt::format(
        "SELECT {0}, {1}\nFROM (SELECT {2}, count(*) * max({3}) AS satbo_share\n{4}\nGROUP BY {0}) AS "
        "merged\nWHERE {1} "
        "> 0{5}",
        comma_list(names), fmt::format(fmt::runtime(form), hash_of(names)), items, bar.text, from(where),
        order);
  }
  std::string query = drawn_by(hash_of(cells_));
  if (dialect == Dialect::ClickHouse) return query + order;
  if (dialect == Dialect::SQLite) return query;
  // Workers would send their rows in any order.
  return "SET LOCAL max_parallel_workers_per_gather = 0;\n" + query +
         ";\nRESET max_parallel_workers_per_gather";
}

}  // namespace satbo::database
