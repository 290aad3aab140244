#include "database/sqlite_cells.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "rules/calendar.hpp"

namespace satbo::database {

using rules::Number;

namespace {

struct SqliteCell {
  unsigned kind = 0;
  std::optional<Number> number;
};

std::string_view text_in(sqlite3_value* value) {
  const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(value));
  return text == nullptr ? "" : std::string_view(text, static_cast<std::size_t>(sqlite3_value_bytes(value)));
}

SqliteCell read_text(std::string_view text) {
  if (text.empty()) return {kBlankCell};
  if (std::ranges::count(log::kMissingWords, text) > 0) return {kMissingWord};
  if (const std::optional<Number> number = Number::parse(text)) {
    const bool is_code = text.size() > 1 && text[0] == '0' && text[1] != '.';
    return {is_code ? kCodeText : kNumberText, number};
  }
  if (const std::optional<Number> time = rules::parse_timestamp(text)) {
    return {rules::parse_date(text) ? kDateText : kTimestampText, time};
  }
  const bool is_true = equal_ignoring_case(text, "true");
  if (is_true || equal_ignoring_case(text, "false")) return {kTruthText, Number(is_true ? 1 : 0)};
  return {kOtherText};
}

SqliteCell read_cell(sqlite3_value* value) {
  switch (sqlite3_value_type(value)) {
    case SQLITE_NULL: return {};
    case SQLITE_TEXT: return read_text(trim(text_in(value)));
    case SQLITE_INTEGER: {
      const sqlite3_int64 whole = sqlite3_value_int64(value);
      return {whole == 0 || whole == 1 ? kBitCell : kIntegerCell, Number(whole)};
    }
    case SQLITE_FLOAT: {
      std::array<char, 32> digits{};
      const char* end = std::to_chars(digits.begin(), digits.end(), sqlite3_value_double(value),
                                      std::chars_format::general, 15)
                            .ptr;
      return {std::isfinite(sqlite3_value_double(value)) ? kRealCell : kUnreadableCell,
              Number::parse({digits.data(), end})};
    }
    default: return {kUnreadableCell};
  }
}

void cell_kind(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  sqlite3_result_int64(context, read_cell(values[0]).kind);
}

void cell_scale(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  const SqliteCell cell = read_cell(values[0]);
  int scale = cell.number              ? cell.number->scale().value_or(0)
              : cell.kind == kRealCell ? Number::kMaxDigits
                                       : 0;
  if (cell.kind == kNumberText) {  // As in a file, "10.50" has two.
    const std::string_view text = trim(text_in(values[0]));
    const std::size_t point = text.find('.');
    if (point != text.npos && text.find_first_of("eE") == text.npos)
      scale = static_cast<int>(text.size() - point - 1);
  }
  sqlite3_result_int(context, scale);
}

void cell_units(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  const std::optional<Number> number = read_cell(values[0]).number;
  if (!number) return sqlite3_result_null(context);
  try {
    const rules::Int128 units =
        (*number * Number::decimal(1, -sqlite3_value_int(values[1]))).round().numerator();
    if (units >= INT64_MIN && units <= INT64_MAX)
      return sqlite3_result_int64(context, static_cast<sqlite3_int64>(units));
  } catch (const std::exception&) {  // Reported below, as it must not pass through SQLite.
  }
  sqlite3_result_error(context, "integer overflow", -1);
}

void cell_hash(sqlite3_context* context, int count, sqlite3_value** values) {
  std::uint64_t hash = 0;
  for (int i = 0; i < count; ++i) {
    if (sqlite3_value_type(values[i]) == SQLITE_TEXT) {
      for (const char byte : text_in(values[i])) hash = hash * 257 + static_cast<unsigned char>(byte);
    } else {
      hash += static_cast<std::uint64_t>(sqlite3_value_int64(values[i]));
    }
    hash = Random(hash).next();
  }
  sqlite3_result_int64(context, static_cast<sqlite3_int64>(hash >> 32));
}

}  // namespace

void add_cell_functions(sqlite3* file) {
  const auto add = [&](const char* name, int count,
                       void (*function)(sqlite3_context*, int, sqlite3_value**)) {
    sqlite3_create_function(file, name, count, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_DIRECTONLY,
                            nullptr, function, nullptr, nullptr);
  };
  add("satbo_kind", 1, cell_kind);
  add("satbo_scale", 1, cell_scale);
  add("satbo_units", 2, cell_units);
  add("satbo_hash", -1, cell_hash);
}

}  // namespace satbo::database
