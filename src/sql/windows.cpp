// Window functions as SQL. Amounts go in as whole units, as everywhere else, so sums and distances are exact.
#include "sql/windows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/window.hpp"
#include "satbo/error.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {
namespace {

using rules::Aggregate;
using rules::Expr;
using rules::Number;

class WindowWriter {
 public:
  WindowWriter(const Target& target, const rules::Field& field)
      : target_(target), translator_(target), field_(field), window_(*field.window) {
    if (target.dialect == Dialect::ClickHouse)
      refuse("satbo has windows for PostgreSQL, SQLite and files only; export the table to a file");
  }

  /// The item of a select list, and how to read it under that name.
  std::pair<std::string, Column> write(const std::string& name) const {
    // A CASE and not a FILTER, which SQLite 3.40 gets wrong on a sliding MIN or MAX.
    const Expr value = window_.contribution();
    const bool sqlite = translator_.dialect() == Dialect::SQLite;
    const auto item = [&](const std::string& call) {
      return fmt::format("{} OVER ({}) AS {}", call, over(), name);
    };
    const auto count = [&](const std::string& sql) {
      return Column{.amount = {.top = Units{sqlite ? sql : "CAST(" + sql + " AS numeric)", kMostRows}}};
    };
    if (window_.function == Aggregate::Count) {
      const Fragment counted = translator_.holds(rules::present(value));
      return {item(fmt::format("count(CASE WHEN {} THEN 1 END)", counted.text)), count(name)};
    }
    if (window_.function == Aggregate::CountDistinct) {
      // Neither engine has DISTINCT in a window, so the frame's values are gathered and then counted.
      return {item(fmt::format("{}({})", sqlite ? "json_group_array" : "array_agg", key(value, false))),
              count(fmt::format("(SELECT count(DISTINCT value) FROM {}({}) AS value)",
                                sqlite ? "json_each" : "unnest", name))};
    }
    const Number unit = common_measure(unit_of(value), unit_of(window_.fallback));
    const auto operand = [&](const Expr& expr) {
      return is_ordered(field_.type) ? units_of(expr, unit).sql.text
                                     : key(expr, window_.function != Aggregate::Lag);
    };
    std::string call = operand(value);
    if (window_.function == Aggregate::Lag) {
      call = fmt::format("lag({}, {}{})", call, window_.frame.start.value_or(0).abs().to_string(),
                         window_.fallback->type == rules::Type::Null ? "" : ", " + operand(window_.fallback));
    } else {
      const bool sums = window_.function == Aggregate::Sum;
      call = fmt::format("{}({})", sums ? "sum" : window_.function == Aggregate::Min ? "min" : "max", call);
    }
    if (!is_ordered(field_.type)) return {item(call), {name}};
    double bound = std::max(units_of(value, unit).bound, units_of(window_.fallback, unit).bound);
    if (window_.function == Aggregate::Sum) bound *= kMostRows;
    return {item(call), {.amount = {unit, Units{name, std::min(bound, kInt64Bound)}}}};
  }

 private:
  static constexpr double kMostRows = 0x1p40;

  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(
        fmt::format("{} cannot work out {}: {}", name_of(translator_.dialect()), field_.name, reason));
  }

  /// What the value is a whole multiple of; in PostgreSQL, a decimal multiple.
  Number unit_of(const Expr& expr) const {
    const Number factor = is_ordered(expr->type) ? translator_.amount(expr).factor.abs() : Number(1);
    return factor == 0 ? Number(1) : factor;
  }

  Units units_of(const Expr& expr, const Number& unit) const {
    std::optional<Units> units = translator_.arithmetic().count_in(translator_.amount(expr), unit);
    if (!units) refuse("it has no exact form for a quotient of fields; ROUND that first");
    units->sql = fmt::format("CAST({} AS {})", translator_.arithmetic().checked(*units).text,
                             translator_.dialect() == Dialect::SQLite ? "INTEGER" : "numeric");
    return *units;
  }

  std::string key(const Expr& expr, bool is_compared) const {
    if (is_ordered(expr->type)) {
      const bool is_bare = expr->op == rules::Op::Field && !target_.columns[expr->field].bare.empty();
      return is_bare ? target_.columns[expr->field].bare : units_of(expr, unit_of(expr)).sql.text;
    }
    const Fragment value = translator_.value(expr);
    if (expr->type != rules::Type::Text || translator_.dialect() == Dialect::SQLite)
      return value.within(Binding::Term);
    if (is_compared && target_.encoding == TextEncoding::Other)
      refuse("the database's encoding doesn't sort as Unicode does");
    return fmt::format("CAST({} AS text){}", value.text, is_compared ? " COLLATE \"C\"" : "");
  }

  std::string over() const {
    const rules::Frame& frame = window_.frame;
    Number unit = 1;
    std::vector<std::string> keys;
    std::vector<std::string> clauses;
    keys.reserve(window_.partition.size());
    for (const Expr& each : window_.partition) keys.push_back(key(each, false));
    if (!keys.empty()) clauses.push_back("PARTITION BY " + join(keys, ", "));
    keys.clear();
    for (const rules::SortKey& each : window_.order) {
      if (frame.measures_key())
        unit = common_measure(unit_of(each.value),
                              common_measure(frame.start.value_or(0), frame.end.value_or(0)));
      keys.push_back(fmt::format(
          "{}{} NULLS {}", frame.measures_key() ? units_of(each.value, unit).sql.text : key(each.value, true),
          each.descending ? " DESC" : "", each.nulls_first ? "FIRST" : "LAST"));
    }
    if (!keys.empty()) clauses.push_back("ORDER BY " + join(keys, ", "));
    const auto bound = [&](const std::optional<Number>& distance, const std::string& open_side) {
      if (!distance) return "UNBOUNDED " + open_side;
      if (*distance == 0) return std::string("CURRENT ROW");
      return (distance->abs() / unit).to_string() + (*distance < 0 ? " PRECEDING" : " FOLLOWING");
    };
    if (window_.function != Aggregate::Lag) {
      clauses.push_back(fmt::format("{} BETWEEN {} AND {}{}", frame.by_rows ? "ROWS" : "RANGE",
                                    bound(frame.start, "PRECEDING"), bound(frame.end, "FOLLOWING"),
                                    frame.excludes_row ? " EXCLUDE CURRENT ROW" : ""));
    }
    return join(clauses, " ");
  }

  const Target& target_;
  Translator translator_;
  const rules::Field& field_;
  const rules::Window& window_;
};

}  // namespace

std::string add_windows(Target& target, const rules::Schema& schema, std::string table) {
  // A window can't read another of the same query, so each that does opens a new one.
  while (target.columns.size() < schema.size()) {
    const std::size_t known = target.columns.size();
    const auto is_ready = [known](const Expr& part) {
      const std::set<std::size_t> fields = fields_of(part);
      return fields.empty() || *fields.rbegin() < known;
    };
    std::string items;
    for (std::size_t field = known;
         field < schema.size() && std::ranges::all_of(schema[field].window->parts(), is_ready); ++field) {
      auto [item, column] = WindowWriter(target, schema[field]).write(fmt::format("satbo_window_{}", field));
      items += ",\n  " + item;
      target.columns.push_back(std::move(column));
    }
    table = fmt::format("(SELECT *{}\nFROM {}) AS satbo_history_{}", items, table, known);
  }
  return table;
}

}  // namespace satbo::sql
