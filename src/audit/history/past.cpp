#include "audit/history/past.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "rules/build.hpp"
#include "rules/calendar.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Type;

rules::Window Period::of(rules::Aggregate function, Expr operand) const {
  rules::Window filled = window;
  filled.function = function;
  filled.operand = std::move(operand);
  return filled;
}

Past::Past(const rules::RuleSet& rules, const Survey& survey, Cast cast, log::Table table,
           const Settings& settings, double scale)
    : rules_(rules),
      survey_(survey),
      cast_(std::move(cast)),
      table_(std::move(table)),
      wide_(table_),
      scale_(scale),
      schema_(rules.schema),
      honest_(table_.matches(honest_acceptance(rules, settings))),
      earlier_(table_.size()),
      bad_(table_.matches(acceptance(rules)) - honest_),
      order_(table_.size()) {
  rules::share_windows(table_.schema(), schema_);
  std::iota(order_.begin(), order_.end(), 0);
  for (const std::optional<std::size_t>& key : {cast_.row_key, cast_.time}) {
    if (!key || schema_[*key].type == Type::Text) continue;
    const std::vector<std::uint32_t> ranks = table_.ranks(*key);
    std::ranges::stable_sort(order_, {}, [&](std::size_t row) { return ranks[row]; });
  }
  const auto cut = static_cast<std::size_t>((1 - settings.holdout) * static_cast<double>(order_.size()));
  for (std::size_t place = 0; place < cut; ++place) earlier_.set(order_[place]);
  earlier_ &= honest_;
}

Expr Past::field(std::size_t place) const {
  return field_ref(schema_, place);
}

const log::Table& Past::with_columns() {
  if (wide_.schema().size() < schema_.size()) wide_ = std::move(wide_).widened(schema_);
  return wide_;
}

std::vector<std::vector<double>> Past::try_windows(const std::vector<rules::Window>& windows) const {
  rules::Schema wider = table_.schema();
  std::vector<std::size_t> places;
  places.reserve(windows.size());
  for (const rules::Window& window : windows) places.push_back(window_column(window, wider)->field);
  const log::Table filled = log::Table(table_).widened(wider);
  std::vector<std::vector<double>> values;
  values.reserve(places.size());
  for (const std::size_t place : places) values.push_back(filled.numbers(place));
  return values;
}

std::vector<Period> Past::periods(std::size_t entity) const {
  constexpr std::int64_t kHour = 3600;
  constexpr std::int64_t kDay = rules::kSecondsPerDay;
  /// Unix time has been above this since 2001, and will stay below ten times it.
  constexpr std::int64_t kUnixTime = 1'000'000'000;
  if (!cast_.time) return {};
  const Expr time = field(*cast_.time);
  const auto rolling = [&](std::int64_t length) {
    rules::Window window = window_of(rules::Aggregate::Count, rules::truth(true), {field(entity)});
    window.order = {{time}};
    window.frame = {.start = Number(-length), .in_time = is_time(time->type)};
    return window;
  };
  rules::Window by_date = window_of(rules::Aggregate::Count, rules::truth(true), {field(entity), time});
  if (time->type == Type::Date)
    return {{"in a day", "daily", by_date}, {"in a week", "weekly", rolling(6 * kDay), 6 * kDay}};
  const auto* first = std::get_if<Number>(&survey_.profile.fields[*cast_.time].min);
  if (time->type == Type::Number && (first == nullptr || *first < kUnixTime || *first >= 10 * kUnixTime))
    return {{"for one " + time->name, "per " + time->name, by_date}};
  std::vector<Period> found{{"in an hour", "hourly", rolling(kHour), kHour},
                            {"in 24 hours", "daily", rolling(kDay), kDay},
                            {"in a week", "weekly", rolling(7 * kDay), 7 * kDay}};
  if (time->type == Type::Number) return found;
  by_date.partition[1] =
      make(rules::Op::DateTrunc, Type::Date, {rules::literal(std::string("day"), Type::Text), time});
  by_date.order = {{time}};
  found.insert(found.begin() + 1, {"in a calendar day", "daily", by_date, kDay});
  return found;
}

std::vector<std::vector<rules::SortKey>> Past::orders() const {
  std::vector<std::vector<rules::SortKey>> found;
  if (cast_.time && cast_.row_key) found.push_back({{field(*cast_.time)}, {field(*cast_.row_key)}});
  for (const std::optional<std::size_t>& key : {cast_.row_key, cast_.time}) {
    if (key) found.push_back({{field(*key)}});
  }
  return found;
}

std::vector<std::vector<std::size_t>> Past::histories(std::size_t key) const {
  const std::vector<std::uint32_t> ranks = table_.ranks(key);
  std::vector<std::vector<std::size_t>> found(ranks.empty() ? 0 : std::ranges::max(ranks));
  for (const std::size_t row : order_) {
    if (ranks[row] > 0) found[ranks[row] - 1].push_back(row);
  }
  return found;
}

rules::Value Past::unused_value(std::size_t field) {
  ++values_made_;
  if (schema_[field].type == Type::Text) {
    // It keeps the length of the real ones, which rules often ask for.
    const Axis& axis = survey_.axes[field];
    std::string text = axis.distinct() == 0
                           ? ""
                           : std::get<std::string>(axis.value(static_cast<std::uint32_t>(axis.distinct())));
    const std::string ending = fmt::format("9{:04}", values_made_);
    const bool is_ascii = std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
    if (is_ascii && text.size() > ending.size() && text.substr(text.size() - ending.size()) < ending)
      text.resize(text.size() - ending.size());
    return text + ending;
  }
  const auto* largest = std::get_if<Number>(&survey_.profile.fields[field].max);
  return largest == nullptr ? rules::Value() : *largest + schema_[field].step() * values_made_;
}

rules::Row Past::sent_again(rules::Row row, std::int64_t later, const std::set<std::size_t>& kept) {
  std::vector<std::size_t> unique = cast_.references;
  if (cast_.row_key) unique.push_back(*cast_.row_key);
  for (const std::size_t place : unique) {
    if (!kept.contains(place) && !rules::is_null(row[place])) row[place] = unused_value(place);
  }
  // Its other times move along, so that they stay in order.
  for (std::size_t place = 0; place < row.size(); ++place) {
    auto* time = std::get_if<Number>(&row[place]);
    if (time != nullptr && schema_[place].type == Type::Timestamp) *time = *time + later;
  }
  return row;
}

log::Table Past::replay(const std::vector<rules::Row>& sent) const {
  rules::Schema inputs = schema_;
  std::erase_if(inputs, [](const rules::Field& column) { return column.window != nullptr; });
  log::TableBuilder builder(inputs);
  for (const rules::Row& row : sent) builder.add(row);
  std::vector<std::size_t> added(sent.size());
  std::iota(added.begin(), added.end(), table_.size());
  return table_.followed_by(builder.finish()).widened(schema_).select(added);
}

}  // namespace satbo::audit
