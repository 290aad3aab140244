#include "review/timeline.hpp"

#include <chrono>
#include <map>

#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"

namespace satbo::review {

using rules::DatePart;
using rules::Number;

namespace {

namespace chrono = std::chrono;

rules::Value value_at(const log::Table& block, std::size_t row, const rules::Expr& field) {
  return field->op == rules::Op::Field ? block.value(row, field->field) : evaluate(field, block.row(row));
}

chrono::sys_days day_of(const Number& seconds) {
  return chrono::floor<chrono::days>(chrono::sys_seconds(chrono::seconds(rules::whole_seconds(seconds))));
}

DatePart part_for(Period period) {
  if (period == Period::Day) return DatePart::Day;
  return period == Period::Week ? DatePart::Week : DatePart::Month;
}

class Tracer {
 public:
  Tracer(const rules::RuleSet& set, Period period, TimelineFields fields)
      : plan_(set),
        statements_(statements_of(set).size()),
        period_(period),
        fields_(std::move(fields)),
        totals_(plan_.conditions().size()) {}

  void add(const log::Table& block) {
    const log::Verdicts verdicts(plan_, block);
    verdicts.add_to(totals_);
    std::vector<Stretch*> homes(block.size());
    std::vector<Number> amounts(block.size());
    const auto count = [&](Tally& tally, std::size_t row) {
      ++tally.rows;
      tally.volume = tally.volume + amounts[row];
    };
    for (std::size_t row = 0; row < block.size(); ++row) {
      homes[row] = &stretch_of(value_at(block, row, fields_.time));
      const rules::Value amount = fields_.amount ? value_at(block, row, fields_.amount) : rules::Value();
      if (const auto* number = std::get_if<Number>(&amount)) amounts[row] = *number;
      count(homes[row]->all, row);
      if (verdicts.accepts(row)) count(homes[row]->accepted, row);
    }
    for (std::size_t statement = 0; statement < statements_; ++statement) {
      verdicts.rows(plan_.places(statement).hit).for_each([&](std::size_t row) {
        count(homes[row]->hits[statement], row);
      });
    }
  }

  Timeline finish() {
    Timeline timeline{period_, fields_, {}, plan_.sort(totals_)};
    for (auto& [day, stretch] : stretches_) timeline.stretches.push_back(std::move(stretch));
    return timeline;
  }

 private:
  Stretch& stretch_of(const rules::Value& time) {
    const auto* seconds = std::get_if<Number>(&time);
    const chrono::sys_days day = seconds == nullptr
                                     ? chrono::sys_days::max()
                                     : day_of(start_of(part_for(period_), rules::whole_seconds(*seconds)));
    const auto [place, added] = stretches_.try_emplace(day);
    if (added) {
      place->second.hits.resize(statements_);
      if (seconds != nullptr)
        place->second.start = Number(day.time_since_epoch().count()) * rules::kSecondsPerDay;
    }
    return place->second;
  }

  log::VerdictPlan plan_;
  std::size_t statements_;
  Period period_;
  TimelineFields fields_;
  std::vector<log::Count> totals_;
  std::map<chrono::sys_days, Stretch> stretches_;
};

}  // namespace

std::string_view name_of(Period period) {
  if (period == Period::Day) return "day";
  return period == Period::Week ? "week" : "month";
}

std::string Timeline::label(const Stretch& stretch) const {
  if (!stretch.start) return "no time";
  const std::string date = rules::format_date(*stretch.start);
  return period == Period::Month ? date.substr(0, date.rfind('-')) : date;
}

std::size_t Timeline::distance(const Stretch& stretch) const {
  const chrono::sys_days first = day_of(stretches.front().start.value_or(0));
  const chrono::sys_days day = day_of(stretch.start.value_or(0));
  if (period != Period::Month)
    return (day - first) / (period == Period::Week ? chrono::weeks(1) : chrono::days(1));
  const chrono::year_month_day from(first);
  const chrono::year_month_day to(day);
  return (to.year() / to.month() - from.year() / from.month()).count();
}

Timeline trace(const rules::RuleSet& set, log::Log& log, Period period, const TimelineFields& fields) {
  Tracer tracer(set, period, fields);
  log.scan([&](const log::Table& block) { tracer.add(block); });
  return tracer.finish();
}

}  // namespace satbo::review
