// Which field is a log's time and which its amount, judged by the values in a sample.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "audit/survey/main_amount.hpp"
#include "review/timeline.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "satbo/error.hpp"

namespace satbo::review {

using rules::Number;

namespace {

/// Enough to tell shares apart to a few percent.
constexpr std::size_t kRowsJudged = 2'000;

std::vector<double> numbers_in(const log::Table& sample, std::size_t field) {
  std::vector<double> numbers;
  for (std::size_t row = 0; row < sample.size(); ++row) {
    const rules::Value value = sample.value(row, field);
    if (const auto* number = std::get_if<Number>(&value)) numbers.push_back(number->to_double());
  }
  return numbers;
}

/// A transaction's own time is always there and varies, and a file tends to be in its order. A date of birth
/// or of expiry is not in order, and lies far from the other dates.
double promise_as_time(const log::Table& sample, std::size_t field, bool has_order) {
  const std::vector<double> times = numbers_in(sample, field);
  if (times.empty()) return 0;
  const auto size = static_cast<double>(times.size());
  const auto [first, last] = std::ranges::minmax(times);
  double rising = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    rising += times[i] > times[i - 1] ? 1 : times[i] < times[i - 1] ? -1 : 0;
  const auto sorted =
      static_cast<double>(std::ranges::is_sorted(times) || std::ranges::is_sorted(times, std::greater()));
  const double order = has_order ? std::max(std::abs(rising) / size, sorted) : 0;
  constexpr double kLifetimeSeconds = 40 * 365.25 * 86400;
  const double plausible = last > first && last - first < kLifetimeSeconds ? 1 : 0;
  const double has_clock = sample.schema()[field].type == rules::Type::Timestamp ? 0.25 : 0;
  // Rounded, so that of two fields that are much alike the first is taken.
  return std::round(4 * (2 * size / static_cast<double>(sample.size()) + (first < last ? order : 0) +
                         plausible + has_clock));
}

/// Null if no field has any promise.
template <class Promise>
rules::Expr most_promising(const rules::RuleSet& set, const Promise& promise) {
  rules::Expr best;
  double highest = 0;
  for (std::size_t field = 0; field < set.schema.size(); ++field) {
    if (const double own = promise(field); own > highest)
      std::tie(best, highest) = std::pair(find_named(set, set.schema[field].name), own);
  }
  return best;
}

rules::Expr named_field(const rules::RuleSet& set, const std::string& name, std::string_view flag,
                        bool is_a_time) {
  rules::Expr field = find_named(set, name);
  if (!field) throw InputError(fmt::format("{}: {}", flag, explain_unknown_field(set.schema, name)));
  const rules::Type type = field->type;
  if (type == rules::Type::Null || (is_a_time ? is_time(type) : type == rules::Type::Number)) return field;
  throw InputError(fmt::format("{}: '{}' is {}, not {}", flag, name, describe(type),
                               is_a_time ? "a date or a timestamp" : "a number"));
}

}  // namespace

TimelineFields choose_timeline_fields(const rules::RuleSet& set, log::Log& log, const std::string& time,
                                      const std::string& amount) {
  const rules::Schema& schema = set.schema;
  TimelineFields fields{.time_found = time.empty(), .amount_found = amount.empty()};
  if (!time.empty()) fields.time = named_field(set, time, "--time-field", true);
  if (!amount.empty()) fields.amount = named_field(set, amount, "--amount", false);
  if (!time.empty() && !amount.empty()) return fields;

  const rules::Expr all = rules::truth(true);
  const std::shared_ptr<log::Table> sample = log.sample(all, log.count({all})[0], kRowsJudged);
  if (time.empty()) {
    fields.time = most_promising(set, [&](std::size_t field) {
      if (!is_time(schema[field].type)) return 0.0;
      return 1 + promise_as_time(*sample, field, log.has_row_numbers());
    });
    if (!fields.time)
      throw InputError("--by needs a date or a timestamp, and the log has none; name one with --time-field");
  }
  if (const std::optional<std::size_t> found =
          amount.empty() ? audit::find_main_amount(set, sample) : std::nullopt)
    fields.amount = find_named(set, schema[*found].name);
  return fields;
}

}  // namespace satbo::review
