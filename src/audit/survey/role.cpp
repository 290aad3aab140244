#include "audit/survey/role.hpp"

#include <algorithm>
#include <cmath>

#include "audit/survey/names.hpp"
#include "audit/thresholds.hpp"
#include "rules/calendar.hpp"

namespace satbo::audit {

using rules::Number;
using rules::Type;

namespace {

bool are_whole(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
}

/// YYMMDD or YYYYMMDD.
bool spells_a_date(double value) {
  if (value < 10101 || value > 21000101 || (value > 991231 && value < 19000101)) return false;
  const int digits = static_cast<int>(value);
  return rules::days_since_epoch(2000, digits / 100 % 100, digits % 100).has_value();
}

/// YYYY or YYYYMM.
bool spells_a_year(double value) {
  const double month = std::fmod(value, 100);
  return (value >= 1900 && value <= 2100) ||
         (value >= 190001 && value <= 210012 && month >= 1 && month <= 12);
}

bool is_in_order(const std::vector<double>& sample) {
  return std::ranges::is_sorted(sample) || std::ranges::is_sorted(sample, std::greater());
}

/// How whole numbers are spread, which tells a quantity from a label.
struct WholeNumbers {
  explicit WholeNumbers(std::vector<double> sample) {
    std::ranges::sort(sample);
    if (sample.empty()) return;
    low = sample.front();
    median = sample[sample.size() / 2];
    high = sample.back();
    double same = 0;
    double neighbouring = 0;
    double round = 0;
    double distinct = 0;
    double previous_rows = 0;
    for (auto first = sample.begin(); first != sample.end();) {
      const auto end = std::upper_bound(first, sample.end(), *first);
      const auto rows = static_cast<double>(end - first);
      same += rows * (rows - 1);
      if (first != sample.begin() && first[-1] + 1 == *first) neighbouring += rows * previous_rows;
      const double digit = std::fmod(std::abs(*first), 10);
      round += digit == 0 || digit == 5 || digit == 9 ? 1 : 0;
      ++distinct;
      previous_rows = rows;
      first = end;
    }
    lumpy = same > kLumpiness * neighbouring + static_cast<double>(sample.size());
    round_endings = round > kRoundEndings * distinct;
  }

  /// All of one length and close together, as numbers that were handed out are.
  bool is_a_band() const { return low >= 1e4 && high < 2 * low; }
  /// Mostly near zero, with a tail.
  bool decays() const { return low <= 1 && median <= low + (high - low) / 8 && median <= kMostSteps; }

  double low = 0;
  double median = 0;
  double high = 0;
  bool lumpy = false;
  bool round_endings = false;
};

/// Counters, epoch seconds, and numbers of a fixed length such as card numbers.
bool looks_like_serials(const WholeNumbers& numbers, const log::FieldProfile& profile) {
  const auto distinct = static_cast<double>(profile.distinct);
  const bool dense =
      distinct >= 0.95 * static_cast<double>(profile.present) && numbers.high - numbers.low <= 3 * distinct;
  return dense || (numbers.low >= 1e7 && numbers.high < 10 * numbers.low);
}

Role role_of_text(const NameHints& name, const log::FieldProfile& profile) {
  if (name.time) return Role::Opaque;
  const bool is_label = profile.distinct * kRowsPerLabel <= profile.present;
  if (name.prose) return is_label ? Role::Category : Role::Opaque;
  if (profile.distinct <= kFewValues)
    return name.identifier && profile.distinct == profile.present ? Role::Opaque : Role::Category;
  if (name.identifier)
    return is_label && !name.personal && !profile.values.empty() ? Role::Category : Role::Opaque;
  return profile.distinct * kRowsPerCategory <= profile.present ? Role::Category : Role::Opaque;
}

/// Nothing for a quantity.
std::optional<Role> role_of_whole_numbers(const NameHints& name, const Mentions& mentions,
                                          const log::FieldProfile& profile,
                                          const std::vector<double>& sample) {
  constexpr double kLastDayOfYear = 366;
  const WholeNumbers numbers(sample);
  const bool many = profile.distinct > kMostSteps;
  const bool is_dated = std::ranges::all_of(sample, spells_a_year) ||
                        ((many || name.time) && std::ranges::all_of(sample, spells_a_date));
  if (is_dated && (name.time || !name.money)) return Role::Time;
  if (name.time && numbers.low >= 1e9) return Role::Time;
  if (mentions.has_one_sided_bound && !name.code) return std::nullopt;
  const bool is_calendar_part = numbers.low >= 0 && numbers.high <= kLastDayOfYear && !name.money;
  if (name.time && (is_in_order(sample) || (is_calendar_part && !(many && numbers.decays()))))
    return Role::Time;
  if (name.identifier && (numbers.lumpy || !numbers.decays() || !name.measure)) {
    return profile.distinct <= kFewValues && profile.distinct < profile.present ? Role::Category
                                                                                : Role::Opaque;
  }
  if (name.code) return Role::Category;
  const bool is_numbered_list =
      numbers.is_a_band() && numbers.lumpy && !numbers.round_endings && mentions.bounds.empty();
  if (is_numbered_list) return profile.values.empty() ? Role::Opaque : Role::Category;
  if (name.money || name.measure) return std::nullopt;
  if (many && mentions.bounds.empty() &&
      (looks_like_serials(numbers, profile) || is_in_order(sample) ||
       (numbers.is_a_band() && !numbers.lumpy)))
    return Role::Opaque;
  if (many && numbers.lumpy && (numbers.is_a_band() || (!numbers.round_endings && !numbers.decays())))
    return profile.values.empty() ? Role::Opaque : Role::Category;
  if (!mentions.bounds.empty()) return std::nullopt;
  const bool is_flag = profile.distinct == 2 && numbers.low == 0 && numbers.high == 1;
  return is_flag || (!many && mentions.named.size() > 1) ? std::optional(Role::Category) : std::nullopt;
}

}  // namespace

Role choose_role(const rules::Field& field, const Mentions& mentions, const log::FieldProfile& profile,
                 const std::vector<double>& sample) {
  if (is_time(field.type)) return Role::Time;
  if (field.type == Type::Boolean || !field.allowed.empty()) return Role::Category;
  if (profile.present == 0) return Role::Opaque;
  const NameHints name = hints_of(field.name);
  if (field.type == Type::Text) {
    const bool all_named =
        !profile.values.empty() && std::ranges::all_of(profile.values, [&](const auto& entry) {
          return mentions.named.contains(entry.first);
        });
    return all_named ? Role::Category : role_of_text(name, profile);
  }
  // Headroom above anything larger would not fit the exact arithmetic.
  const Number largest = Number::decimal(1, field.scale.value_or(0) - 24);
  if (std::get<Number>(profile.max) > largest || std::get<Number>(profile.min) < -largest)
    return Role::Opaque;
  if (!sample.empty() && are_whole(sample)) {
    if (const auto role = role_of_whole_numbers(name, mentions, profile, sample)) return *role;
  }
  const bool repeats =
      profile.distinct <= kMostSteps && profile.distinct * kRowsPerCategory <= profile.present;
  return repeats ? Role::Steps : Role::Amount;
}

Unit choose_unit(const rules::Field& field, const std::vector<double>& ascending) {
  const auto positive = std::ranges::upper_bound(ascending, 0.0);
  if (positive == ascending.end() && (ascending.empty() || ascending.front() == 0)) return Unit::Other;
  const NameHints name = hints_of(field.name);
  const bool whole = are_whole(ascending);
  if (ascending.front() >= 0 && ascending.back() <= 100) {
    const bool mostly_full = ascending[ascending.size() * 3 / 4] == 100 && field.scale.value_or(2) < 2;
    if (name.percent || (mostly_full && !name.money)) return Unit::Percent;
  }
  const double typical =
      positive == ascending.end() ? -ascending.front() : positive[(ascending.end() - positive) / 2];
  if (whole && (name.measure || (typical < kLargestTypicalCount && (!name.money || typical < kMostSteps))))
    return Unit::Count;
  if (name.measure || name.percent) return Unit::Other;
  return name.money || whole || field.scale.value_or(2) >= 2 ? Unit::Money : Unit::Other;
}

}  // namespace satbo::audit
