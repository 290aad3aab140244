#include "audit/survey/survey.hpp"

#include <algorithm>

#include "audit/survey/main_amount.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

namespace {

/// Each field is tried under each threshold of every other, so a wide log can't afford them all.
/// Returns whether any were left out.
bool thin_out_thresholds(std::vector<Axis>& axes) {
  constexpr std::size_t kMostPairs = 300'000;
  std::size_t thresholds = 0;
  for (const Axis& axis : axes) thresholds += axis.thresholds.size();
  const std::size_t stride = thresholds * axes.size() / kMostPairs + 1;
  for (Axis& axis : axes) {
    std::size_t place = stride / 2;
    std::erase_if(axis.thresholds, [&](const rules::Number&) { return ++place % stride != 0; });
  }
  return stride > 1;
}

void find_ways_to_tamper(Survey& survey) {
  for (const rules::Rule& allow : survey.rules.allows) {
    const log::Bitmap& allowed = survey.sample.meeting(allow.body);
    std::vector<bool>& kept = survey.kept_under_allow.emplace_back();
    for (const rules::Rule& rule : survey.rules.rules)
      kept.push_back(count_both(allowed, survey.sample.meeting(violation(rule))) == 0);
  }
  std::vector<bool> changeable;
  changeable.reserve(survey.axes.size());
  for (const Axis& axis : survey.axes) changeable.push_back(axis.is_changeable());
  survey.ways = find_ways(survey.rules, changeable, survey.kept_under_allow);
}

}  // namespace

const log::Bitmap& Sample::meeting(const rules::Expr& condition) const {
  std::unique_lock lock(*mutex_);
  if (const auto found = known_.find(condition); found != known_.end()) return found->second;
  lock.unlock();
  log::Bitmap rows = table_->matches(condition);
  lock.lock();
  return known_.emplace(condition, std::move(rows)).first->second;
}

log::Bitmap Sample::meeting_all(const std::vector<rules::Expr>& conditions) const {
  log::Bitmap rows(size(), true);
  for (const rules::Expr& condition : conditions) rows &= meeting(condition);
  return rows;
}

log::Groups Survey::sample_groups() const {
  return sample.table()->group({rules::truth(true), catalogue.dimensions}).value();
}

double Survey::sample_scale() const {
  return static_cast<double>(profile.rows) / static_cast<double>(std::max<std::size_t>(sample.size(), 1));
}

std::size_t Survey::add_to_sample(log::Log& log, const rules::Expr& condition, Count matching) {
  constexpr std::size_t kMostRows = 10'000;
  const std::shared_ptr<log::Table> added =
      log.sample(rules::all_of({accepted, condition}), matching, kMostRows);
  log::TableBuilder builder(rules.schema);
  for (const log::Table* table : {sample.table().get(), added.get()}) {
    for (std::size_t row = 0; row < table->size(); ++row)
      builder.add(table->row(row), table->row_number(row));
  }
  sample = Sample(std::make_shared<log::Table>(builder.finish()));
  for (Axis& axis : axes) axis.load(sample.table());
  timeline = make_timeline(axes, timeline.field, sample.size());
  return added->size();
}

rules::Expr honest_acceptance(const rules::RuleSet& rules, const Settings& settings) {
  return rules::all_of({settings.bad ? not_true(settings.bad) : rules::truth(true), acceptance(rules)});
}

Survey survey_log(const rules::RuleSet& rules, log::Log& log, bool is_sifted, const Settings& settings) {
  constexpr std::size_t kMostSampleCells = 5'000'000;
  const rules::Expr accepted = is_sifted ? rules::truth(true) : honest_acceptance(rules, settings);
  log::Profile profile = log.profile(accepted);
  const std::size_t limit =
      std::min(settings.sample_rows, kMostSampleCells / std::max<std::size_t>(rules.schema.size(), 1));
  Sample sample(log.sample(accepted, profile.rows, limit));
  const bool is_complete = profile.rows <= limit;
  Survey survey{rules, accepted, std::move(profile), std::move(sample), is_complete};
  std::vector<Mentions> mentions = find_mentions(rules);
  survey.axes.resize(rules.schema.size());
  log::run_in_order(log::thread_count(settings.threads), rules.schema.size(), [&](std::size_t field) {
    survey.axes[field] =
        make_axis(rules.schema, field, std::move(mentions[field]),
                  (settings.bad && rules::mentions(settings.bad, field)) ||
                      rules.schema[field].origin == rules::Origin::Formula || rules.schema[field].window,
                  survey.profile.fields[field], survey.sample.table());
    return log::Commit();
  });
  survey.timeline =
      make_timeline(survey.axes, settings.time_field ? settings.time_field : find_time_field(survey.axes),
                    survey.sample.size());
  for (Axis& axis : survey.axes)
    axis.is_open = axis.has_telling_values() && has_open_vocabulary(axis, survey.timeline);
  survey.amount = settings.amount ? settings.amount : find_main_amount(survey.axes);
  const bool thinned = thin_out_thresholds(survey.axes);
  survey.catalogue =
      make_catalogue(rules, survey.axes, survey.timeline.field, survey.profile, *survey.sample.table());
  find_ways_to_tamper(survey);
  survey.catalogue.narrowed = survey.catalogue.narrowed || thinned;
  return survey;
}

std::vector<std::size_t> tampered_fields(const Survey& survey, const Settings& settings) {
  std::vector<std::size_t> fields;
  for (const Axis& axis : survey.axes) {
    const bool has_values = survey.profile.fields[axis.index].present > 0 || axis.mentions.in_a_rule;
    const bool wanted =
        settings.fields.empty() ? has_values : std::ranges::count(settings.fields, axis.index) > 0;
    if (wanted && axis.is_changeable() && survey.profile.rows > 0) fields.push_back(axis.index);
  }
  return fields;
}

}  // namespace satbo::audit
