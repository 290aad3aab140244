#include "audit/harden/split.hpp"

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "log/table.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {

using rules::truth;

namespace {

std::size_t earlier_count(std::size_t rows, double holdout) {
  return rows - static_cast<std::size_t>(holdout * static_cast<double>(rows));
}

Part slice(const log::Table& table, std::size_t first, std::size_t end) {
  std::vector<std::size_t> rows(end - first);
  std::iota(rows.begin(), rows.end(), first);
  return {std::make_shared<log::Table>(table.select(rows)), truth(true)};
}

Split split_by_time(const std::shared_ptr<log::Log>& log, const log::Table& sample, std::size_t field,
                    double holdout) {
  const rules::Field& time = log->schema()[field];
  if (!is_ordered(time.type))
    throw InputError("--time-field: " + time.name + " is not a date, a timestamp or a number");
  std::vector<rules::Value> times;
  for (std::size_t row = 0; row < sample.size(); ++row) times.push_back(sample.value(row, field));
  std::erase(times, rules::Value());
  if (times.empty()) throw InputError("--time-field: " + time.name + " is empty in every row");
  std::ranges::sort(times);
  const rules::Value& last = times[earlier_count(times.size(), holdout) - 1];
  const rules::Expr later = compare(rules::Op::Greater, field_ref(log->schema(), field), last);
  return {{log, not_true(later)}, {log, later}, "by " + time.name};
}

}  // namespace

Split split_log(const std::shared_ptr<log::Log>& log, std::optional<std::size_t> time_field, double holdout,
                std::size_t sample_rows, const Notices& notices) {
  std::shared_ptr<log::Table> whole = std::dynamic_pointer_cast<log::Table>(log);
  const log::Count rows = whole ? whole->size() : log->count({truth(true)})[0];
  const std::shared_ptr<log::Table> sample = log->sample(truth(true), rows, sample_rows);
  if (!whole && rows <= sample_rows) whole = sample;
  if (holdout == 0 || rows == 0) return {{whole ? whole : log, truth(true)}, {sample, truth(false)}};
  if (time_field) return split_by_time(whole ? whole : log, *sample, *time_field, holdout);
  if (whole) {
    const std::size_t cut = earlier_count(whole->size(), holdout);
    return {slice(*whole, 0, cut), slice(*whole, cut, whole->size()), "by order"};
  }
  const rules::Schema& schema = log->schema();
  auto time = std::ranges::find_if(schema, rules::is_time, &rules::Field::type);
  if (time == schema.end())
    time = std::ranges::find_if(schema, [](const rules::Field& field) {
      return field.type == rules::Type::Number && equal_ignoring_case(field.name, "id");
    });
  if (time == schema.end()) {
    notices.warn(
        "this table has no order and no date, so the patches were not backtested; name a --time-field");
    return {{log, truth(true)}, {sample, truth(false)}};
  }
  notices.warn("backtesting by " + time->name + "; --time-field names another field");
  return split_by_time(log, *sample, static_cast<std::size_t>(time - schema.begin()), holdout);
}

}  // namespace satbo::audit
