#include "database/reading.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstdlib>

#include "database/packing.hpp"
#include "database/sqlite_cells.hpp"
#include "rules/limits.hpp"

namespace satbo::database {

using rules::Number;
using rules::Type;
using sql::Dialect;
using Kind = StoredColumn::Kind;

namespace {

/// A double holds this many units exactly, with room for the error of multiplying.
constexpr double kExactInDouble = 1e15;
constexpr int kFinestFloatScale = 12;
constexpr const char* kTooFine =
    "holds floating point with too many digits to count exactly; declare it as DECIMAL(scale) to round it";

bool allows(const Wish& wish, Type type) {
  return (wish.types & type_bit(type)) != 0;
}

double size_in(const std::optional<std::string_view>& cell) {
  return std::strtod(std::string(cell.value_or("0")).c_str(), nullptr);
}

/// Text of nothing but spaces is a missing value, as in a file.
sql::Column text_column(Dialect dialect, const std::string& text) {
  if (dialect == Dialect::PostgreSQL)
    return {fmt::format("CASE WHEN btrim({0}) <> '' THEN {0} END COLLATE \"C\"", text)};
  if (dialect == Dialect::SQLite)
    return {fmt::format("CASE WHEN trim({0}) <> '' THEN {0} END COLLATE BINARY", text)};
  return {fmt::format("if(empty(replaceAll(ifNull({0}, ''), ' ', '')), NULL, {0})", text)};
}

/// PostgreSQL can read numbers from text, should the rules want them.
StoredColumn as_wished(Dialect dialect, StoredColumn stored, const Wish& wish) {
  if (dialect == Dialect::PostgreSQL && stored.kind == Kind::Text && !allows(wish, Type::Text) &&
      allows(wish, Type::Number)) {
    return {stored.name, Kind::Decimal, fmt::format("CAST(nullif(btrim({}), '') AS numeric)", stored.sql)};
  }
  return stored;
}

Reading read_float(const StoredColumn& stored, const Wish& wish, const Cells& probed) {
  const double largest = size_in(probed.at(1));
  int scale = static_cast<int>(count_in(probed[0]));
  const bool too_fine = scale > kFinestFloatScale || largest * std::pow(10.0, scale) >= kExactInDouble;
  if (count_in(probed[2]) > 0) return {.fault = "holds NaN or an infinity"};
  if (too_fine && wish.scale) scale = *wish.scale;
  if ((too_fine && !wish.scale) || largest * std::pow(10.0, scale) >= kExactInDouble)
    return {.fault = kTooFine};
  // The engine works out rows that a filter drops too, and those may hold NaN.
  const char* form = "toInt64(round(if(ifNull(isFinite({0} * 1e{1}), 1), {0}, 0) * 1e{1}))";
  const sql::Units units{fmt::format(fmt::runtime(form), stored.sql, scale),
                         largest * std::pow(10.0, scale) + 1};
  return {Type::Number, scale, {.amount = {Number::decimal(1, scale), units}}, "", "", too_fine};
}

Reading read_number(Dialect dialect, const StoredColumn& stored, const Cells& probed) {
  const bool is_integer = stored.kind == Kind::Integer;
  if (dialect == Dialect::PostgreSQL) {
    if (!probed.empty() && count_in(probed[1]) > 0) return {.fault = "holds NaN or an infinity"};
    const int scale = probed.empty() ? stored.scale.value_or(0) : static_cast<int>(count_in(probed[0]));
    const sql::Units units{is_integer ? "CAST(" + stored.sql + " AS numeric)" : stored.sql};
    return {Type::Number,
            scale <= rules::kMaxScale ? std::optional(scale) : std::nullopt,
            {.amount = {1, units}, .bare = stored.sql}};
  }
  const int scale = stored.scale.value_or(0);
  if (scale > rules::kMaxScale) return {.fault = fmt::format("has more than {} decimals", rules::kMaxScale)};
  if (!is_integer || stored.digits > 19)
    return {Type::Number, scale, sql::clickhouse_decimal_column(stored.sql, stored.digits, scale)};
  const sql::Units units{"toInt64(" + stored.sql + ")",
                         std::min(std::pow(10.0, stored.digits), sql::kInt64Bound)};
  return {Type::Number, 0, {.amount = {1, units}}};
}

Reading read_typed(Dialect dialect, const StoredColumn& stored, const Wish& wish, const Cells& probed) {
  if (stored.kind == Kind::Integer && !allows(wish, Type::Number)) {
    if (allows(wish, Type::Boolean)) return {Type::Boolean, {}, {"(" + stored.sql + " <> 0)"}};
    const char* form = dialect == Dialect::PostgreSQL ? "CAST({} AS text)" : "toString({})";
    if (allows(wish, Type::Text)) return {Type::Text, {}, {fmt::format(fmt::runtime(form), stored.sql)}};
  }
  switch (stored.kind) {
    case Kind::Boolean: return {Type::Boolean, {}, {stored.sql}};
    case Kind::Text: {
      Reading text{Type::Text, {}, text_column(dialect, stored.sql)};
      text.column.stored = stored.comparable;
      text.without_blanks = stored.sql + (dialect == Dialect::PostgreSQL ? " COLLATE \"C\"" : "");
      return text;
    }
    case Kind::Float: return read_float(stored, wish, probed);
    case Kind::Integer:
    case Kind::Decimal: return read_number(dialect, stored, probed);
    case Kind::Timestamp:
      return {
          Type::Timestamp, {}, time_column(dialect, stored.sql, Type::Timestamp, stored.scale.value_or(0))};
    case Kind::Date: {
      const sql::Column column = time_column(dialect, stored.sql, Type::Date, 0);
      if (wish.types == type_bit(Type::Timestamp)) return {Type::Timestamp, {}, {.amount = column.amount}};
      return {Type::Date, {}, column};
    }
    case Kind::Forbidden: return {.fault = "is not granted to this user"};
    default: return {.fault = "is of a type that rules have no values of"};
  }
}

constexpr unsigned kMissingCells = kBlankCell | kMissingWord;
constexpr unsigned kNumberCells = kBitCell | kIntegerCell | kRealCell;

unsigned cells_of(Type type) {
  switch (type) {
    case Type::Boolean: return kMissingCells | kBitCell | kTruthText;
    case Type::Number: return kMissingCells | kNumberCells | kNumberText | kCodeText;
    case Type::Date: return kMissingCells | kDateText;
    case Type::Timestamp: return kMissingCells | kDateText | kTimestampText;
    default: return ~unsigned{kUnreadableCell};
  }
}

/// The first that suits both the cells and the rules; Null if none does.
Type sqlite_type(const StoredColumn& stored, const Wish& wish, unsigned kinds) {
  std::vector<Type> order{Type::Number, Type::Date, Type::Timestamp, Type::Boolean, Type::Text};
  if ((kinds & kCodeText) != 0) order.insert(order.begin(), Type::Text);
  if (stored.kind != Kind::Untyped)
    order.insert(order.begin(), stored.kind == Kind::Boolean ? Type::Boolean : Type::Timestamp);
  for (const Type type : order) {
    if (allows(wish, type) && (kinds & ~cells_of(type)) == 0) return type;
  }
  return Type::Null;
}

Reading read_sqlite(const StoredColumn& stored, const Wish& wish, const Cells& probed) {
  const auto kinds = static_cast<unsigned>(count_in(probed.at(0)));
  int scale = static_cast<int>(count_in(probed[1]));
  const std::string& cell = stored.sql;
  if ((kinds & ~kMissingCells) == 0 && wish.types == rules::kFieldTypes)
    return {.column = {{"NULL"}, sql::Arithmetic(Dialect::SQLite).null()}};
  const Type type = sqlite_type(stored, wish, kinds);
  if (type == Type::Null) {
    const Type wanted = allows(wish, Type::Text) ? Type::Text : rules::default_type(wish.types);
    return {.fault = wanted == Type::Text ? "holds bytes or an infinity"
                                          : fmt::format("holds a cell that is not {}", describe(wanted)),
            .culprit = fmt::format("satbo_kind({}) & {}", cell, ~cells_of(wanted) & 0xFFFFU)};
  }
  if (type == Type::Text) {
    const std::string text = (kinds & kNumberCells) != 0 ? "CAST(" + cell + " AS TEXT)" : cell;
    return {type,
            {},
            (kinds & kBlankCell) != 0 ? text_column(Dialect::SQLite, text)
                                      : sql::Column{text + " COLLATE BINARY"}};
  }
  if (type == Type::Boolean) return {type, {}, {kinds == kBitCell ? cell : "satbo_units(" + cell + ", 0)"}};
  const double largest = type == Type::Number ? size_in(probed[2]) : sql::kSecondsBound;
  const auto fits = [&](int digits) {
    return digits <= rules::kMaxScale && largest * std::pow(10.0, digits) < sql::kInt64Bound;
  };
  const bool too_fine = (kinds & kRealCell) != 0 && !fits(scale);
  if (too_fine && !wish.scale) return {.fault = kTooFine};
  if (too_fine) scale = wish.scale.value_or(0);
  if (scale > rules::kMaxScale) return {.fault = fmt::format("has more than {} decimals", rules::kMaxScale)};
  sql::Column column = sql::sqlite_number_column(cell, scale, largest);
  const bool is_plain =
      (kinds & ~(kBitCell | kIntegerCell)) == 0 ||
      ((kinds & ~kNumberCells) == 0 && scale > 0 && largest * std::pow(10.0, scale) < kExactInDouble / 10);
  if (!is_plain && column.amount.top)
    column.amount.top->sql = fmt::format("satbo_units({}, {})", cell, scale);
  if (type != Type::Number) return {type, {}, column};
  return {type,    std::min(std::max(scale, stored.scale.value_or(0)), rules::kMaxScale), column, "", "",
          too_fine};
}

}  // namespace

std::vector<sql::Fragment> probes_of(Dialect dialect, const StoredColumn& stored, const Wish& wish) {
  const StoredColumn column = as_wished(dialect, stored, wish);
  const auto probe = [&](const char* form) {
    return sql::Fragment(fmt::format(fmt::runtime(form), column.sql));
  };
  if (dialect == Dialect::SQLite) return {probe("satbo_survey({})")};
  if (dialect == Dialect::PostgreSQL && column.kind == Kind::Decimal && !column.scale) {
    return {probe("max(scale({}))"), probe("count(*) FILTER (WHERE abs({}) >= 'Infinity')")};
  }
  if (column.kind != Kind::Float) return {};
  // A value's scale is the number of smaller scales at which it differs in its first 15 digits.
  std::vector<sql::Fragment> misfits;
  for (int scale = 0; scale <= kFinestFloatScale; ++scale) {
    misfits.emplace_back(
        fmt::format("(abs({0} * 1e{1} - round({0} * 1e{1})) > abs({0} * 1e{1}) * 5e-16)", column.sql, scale));
  }
  return {"max(" + chain(std::move(misfits), "+", sql::Binding::Sum).text + ")", probe("max(abs({}))"),
          probe("countIf(ifNull(isFinite({}), 1) = 0)")};
}

std::size_t answers_to(Dialect dialect, const std::vector<sql::Fragment>& probes) {
  return dialect == Dialect::SQLite ? kSurveyAnswers * probes.size() : probes.size();
}

Reading read_column(Dialect dialect, const StoredColumn& stored, const Wish& wish, const Cells& probed) {
  if (dialect == Dialect::SQLite) return read_sqlite(stored, wish, probed);
  Reading reading = read_typed(dialect, as_wished(dialect, stored, wish), wish, probed);
  reading.column.is_never_null =
      stored.is_never_null && (stored.kind != Kind::Text || !stored.comparable.empty());
  return reading;
}

}  // namespace satbo::database
