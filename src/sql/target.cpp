#include "sql/target.hpp"

#include <fmt/core.h>

#include <cmath>

#include "rules/calendar.hpp"

namespace satbo::sql {

using rules::Number;

Column time_column(Dialect dialect, const std::string& column, rules::Type type, int scale) {
  const bool is_date = type == rules::Type::Date;
  const auto counted = [](const Number& unit, const std::string& sql) {
    const double bound = kSecondsBound / unit.to_double();
    return Quantity{unit, Units{sql, std::min(bound, kInt64Bound)}};
  };
  if (dialect == Dialect::PostgreSQL) {
    // Months added to a timestamp with a zone would follow the session's zone.
    return {.amount = counted(1, fmt::format("extract(epoch FROM {})", column)),
            .bare = column,
            .moment = is_date ? column : ""};
  }
  if (dialect == Dialect::SQLite) {
    const std::string milliseconds =
        fmt::format("CAST(round((julianday({}) - 2440587.5) * 86400000) AS INTEGER)", column);
    return {.amount = is_date ? counted(1, fmt::format("unixepoch({})", column))
                              : counted(Number::decimal(1, 3), milliseconds),
            .moment = column};
  }
  if (scale == 0) return {.amount = counted(is_date ? rules::kSecondsPerDay : 1, "toInt64(" + column + ")")};
  const int digits = (scale + 2) / 3 * 3;
  const char* unit = digits == 3 ? "Milli" : digits == 6 ? "Micro" : "Nano";
  return {.amount =
              counted(Number::decimal(1, digits), fmt::format("toUnixTimestamp64{}({})", unit, column))};
}

Column sqlite_number_column(const std::string& column, int scale, double largest) {
  const Number multiplier = Number::decimal(1, -scale);
  const std::string units =
      scale == 0 ? column : fmt::format("CAST(round({} * {}) AS INTEGER)", column, multiplier.to_string());
  return {
      .amount = {1 / multiplier, Units{units, std::min(largest * multiplier.to_double() + 1, kInt64Bound)}}};
}

Column clickhouse_decimal_column(const std::string& decimal, int digits, int scale) {
  constexpr int kInt64Digits = 18;
  constexpr int kDecimal128Digits = 38;
  const Number multiplier = Number::decimal(1, -scale);
  if (digits + scale > kDecimal128Digits) {
    // A product keeps the scale, and so would need that many more digits. The fraction alone has room.
    const char* form = "(toDecimal128({0}, 0) * {1} + toDecimal128(({0} - toDecimal128({0}, 0)) * {1}, 0))";
    return {.amount = {1 / multiplier, Units{fmt::format(fmt::runtime(form), decimal, multiplier.to_string()),
                                             std::pow(10.0, digits), true}}};
  }
  const std::string units = fmt::format("toDecimal{}({}, {}) * {}", digits + scale <= kInt64Digits ? 64 : 128,
                                        decimal, scale, multiplier.to_string());
  const bool wide = digits > kInt64Digits;
  const std::string whole = wide ? "toDecimal128(" + units + ", 0)" : "toInt64(" + units + ")";
  return {.amount = {1 / multiplier, Units{whole, std::pow(10.0, digits), wide}}};
}

}  // namespace satbo::sql
