#include "audit/survey/survey.hpp"

#include <algorithm>

#include "audit/survey/main_amount.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

namespace {

/// Enough to show where a segment's amounts end, and whether they end abruptly.
constexpr double kRowsOfARareSegment = 300;
/// Enough to come near the furthest of the rows that refute a guess.
constexpr double kRowsOfARefutation = 30;
/// What those two may add to a sample, as shares of its even part.
constexpr double kShareForRareSegments = 1;
constexpr double kShareForRefutations = 0.25;

Survey sample_log(const rules::RuleSet& rules, log::Log& log, rules::Expr accepted, std::size_t sample_rows) {
  constexpr double kMostSampleCells = 5e6;
  log::Profile profile = log.profile(accepted);
  if (profile.rows == profile.all_rows) accepted = rules::truth(true);
  const double most_rows =
      kMostSampleCells / static_cast<double>(std::max<std::size_t>(rules.schema.size(), 1));
  const double limit = std::min(static_cast<double>(sample_rows), most_rows);
  const auto rows = static_cast<double>(profile.rows);
  Survey survey{rules, std::move(accepted), std::move(profile), {}, Sample(nullptr), rows <= limit};
  if (survey.is_complete) {
    survey.sample = Sample(survey.draw(log, {{rules::truth(true), 1}}));
    return survey;
  }
  survey.strata = {{rules::truth(true), limit / rows}};
  add_strata(survey.strata, segments_of(rules.schema, survey.profile), kRowsOfARareSegment,
             std::min(kShareForRareSegments * limit, most_rows / 4));
  survey.sample = Sample(survey.draw(log, survey.strata), survey.strata);
  return survey;
}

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

log::Groups Survey::sample_groups() const {
  return sample.table()->group({rules::truth(true), catalogue.dimensions}).value();
}

std::shared_ptr<log::Table> Survey::draw(log::Log& log, const std::vector<log::Stratum>& wanted) const {
  const std::shared_ptr<log::Table> rows = log.draw(accepted, wanted);
  // A table without snapshots may have gained a row since it was found to have none that the rules reject.
  return log.is_remote() ? std::make_shared<log::Table>(rows->filter(acceptance(rules))) : rows;
}

void Survey::enrich(log::Log& log, const std::vector<Segment>& segments) {
  const double even_rows = strata[0].rate * static_cast<double>(profile.rows);
  if (!add_strata(strata, segments, kRowsOfARefutation, kShareForRefutations * even_rows)) return;
  sample = Sample(draw(log, strata), strata);
  for (Axis& axis : axes) axis.load(sample.table());
  timeline = make_timeline(axes, timeline.field, sample.size());
}

rules::Expr honest_acceptance(const rules::RuleSet& rules, const Settings& settings) {
  return rules::all_of({settings.bad ? not_true(settings.bad) : rules::truth(true), acceptance(rules)});
}

Survey survey_log(const rules::RuleSet& rules, log::Log& log, bool is_sifted, const Settings& settings) {
  Survey survey = sample_log(rules, log, is_sifted ? rules::truth(true) : honest_acceptance(rules, settings),
                             settings.sample_rows);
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
