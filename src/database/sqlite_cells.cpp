#include "database/sqlite_cells.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "log/columns/column.hpp"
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
  constexpr std::size_t kDateLength = 10;
  if (text.empty()) return {kBlankCell};
  if (std::ranges::count(log::kMissingWords, text) > 0) return {kMissingWord};
  // No number has a dash there, and every date has.
  const bool is_dashed = text.size() >= kDateLength && text[4] == '-' && text[7] == '-';
  if (const std::optional<Number> number = is_dashed ? std::nullopt : Number::parse(text)) {
    const bool is_code = text.size() > 1 && text[0] == '0' && text[1] != '.';
    return {is_code ? kCodeText : kNumberText, number};
  }
  if (const std::optional<Number> time = rules::parse_timestamp(text)) {
    return {text.size() <= kDateLength && (is_dashed || rules::parse_date(text)) ? kDateText : kTimestampText,
            time};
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

int scale_of(const SqliteCell& cell, sqlite3_value* value) {
  if (cell.kind == kNumberText) {  // As in a file, "10.50" has two.
    const std::string_view text = trim(text_in(value));
    const std::size_t point = text.find('.');
    if (point != text.npos && text.find_first_of("eE") == text.npos)
      return static_cast<int>(text.size() - point - 1);
  }
  return cell.number ? cell.number->scale().value_or(0) : cell.kind == kRealCell ? Number::kMaxDigits : 0;
}

/// SQLite hands it out filled with zeros.
struct ColumnSurvey {
  unsigned kinds;
  int scale;
  double largest;
};

/// Whether the real has no more decimals than that, which is quicker to test than to spell it out.
bool fits_scale(double real, int scale) {
  constexpr double kExactUnits = 1e15;
  if (scale >= std::ssize(log::kPowersOfTen)) return false;
  const auto power = static_cast<double>(log::kPowersOfTen[scale]);
  const double units = std::nearbyint(real * power);
  return std::abs(units) < kExactUnits && units / power == real;
}

void survey_cell(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  auto* survey = static_cast<ColumnSurvey*>(sqlite3_aggregate_context(context, sizeof(ColumnSurvey)));
  if (survey == nullptr) return sqlite3_result_error_nomem(context);
  const int type = sqlite3_value_type(values[0]);
  // Once a column is plainly text, only its blanks matter.
  if (type == SQLITE_TEXT && (survey->kinds & kOtherText) != 0 && !trim(text_in(values[0])).empty()) return;
  if (type == SQLITE_FLOAT && fits_scale(sqlite3_value_double(values[0]), survey->scale)) {
    survey->kinds |= kRealCell;
  } else {
    const SqliteCell cell = read_cell(values[0]);
    survey->kinds |= cell.kind;
    if (type != SQLITE_INTEGER) survey->scale = std::max(survey->scale, scale_of(cell, values[0]));
    if ((cell.kind & (kDateText | kTimestampText)) != 0) return;
  }
  survey->largest = std::max(survey->largest, std::abs(sqlite3_value_double(values[0])));
}

void finish_survey(sqlite3_context* context) {
  const auto* found = static_cast<ColumnSurvey*>(sqlite3_aggregate_context(context, 0));
  const ColumnSurvey survey = found != nullptr ? *found : ColumnSurvey{};
  const std::string text =
      fmt::format("{},{},{}", survey.kinds, survey.scale, std::min(survey.largest, 1e300));
  sqlite3_result_text(context, text.c_str(), -1, SQLITE_TRANSIENT);  // NOLINT(performance-no-int-to-ptr)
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
  add("satbo_units", 2, cell_units);
  add("satbo_hash", -1, cell_hash);
  sqlite3_create_function(file, "satbo_survey", 1, SQLITE_UTF8 | SQLITE_DIRECTONLY, nullptr, nullptr,
                          survey_cell, finish_survey);
}

}  // namespace satbo::database
