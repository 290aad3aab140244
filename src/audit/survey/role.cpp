#include "audit/survey/role.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "base/text.hpp"
#include "rules/calendar.hpp"

namespace satbo::audit {

using rules::Number;
using rules::Type;

namespace {

constexpr std::string_view kIdentifierWords =
    " id uuid guid key ref reference number no nr num account iban bic pan card email phone name address ip "
    "user customer merchant payer payee hash token zip postcode index seq sequence ";
constexpr std::string_view kProseWords =
    " description desc memo note notes comment comments message remark narrative ";
constexpr std::string_view kCodeWords =
    " type code status kind class category flag method mode channel currency country region mcc tier state "
    "reason group segment bin ";
constexpr std::string_view kTimeWords =
    " date datetime timestamp ts epoch at year month week day quarter period ";
constexpr std::string_view kMoneyWords = " amount amt total price fee balance value cost sum cents limit ";

/// Up to this many values, even a field that is named like an identifier is a category.
constexpr log::Count kFewValues = 8;
constexpr log::Count kMostSteps = 30;

/// "ShipMethodID" is ship, method, id.
std::vector<std::string> words_of(const std::string& name) {
  std::vector<std::string> words(1);
  unsigned char previous = 0;
  for (const unsigned char letter : name) {
    const bool in_word = std::isalpha(letter) != 0 || letter >= 0x80;
    const bool hump = std::isupper(letter) != 0 && std::islower(previous) != 0;
    if ((!in_word || hump) && !words.back().empty()) words.emplace_back();
    if (in_word) words.back() += static_cast<char>(std::tolower(letter));
    previous = letter;
  }
  if (words.size() > 1 && words.back().empty()) words.pop_back();
  return words;
}

bool is_among(const std::string& word, std::string_view list) {
  return list.find(" " + word + " ") != std::string_view::npos;
}

/// YYMMDD or YYYYMMDD.
bool spells_a_date(double value) {
  if (value < 101 || value > 21000101 || (value > 991231 && value < 19000101)) return false;
  const int digits = static_cast<int>(value);
  return rules::days_since_epoch(2000, digits / 100 % 100, digits % 100).has_value();
}

/// Counters, epoch seconds, and numbers of a fixed length such as card numbers.
bool looks_like_serials(const std::vector<double>& sample, const log::FieldProfile& profile) {
  constexpr std::size_t kEnoughRows = 20;
  if (sample.size() < kEnoughRows) return false;
  const double low = std::get<Number>(profile.min).to_double();
  const double high = std::get<Number>(profile.max).to_double();
  const auto distinct = static_cast<double>(profile.distinct);
  const bool dense = distinct >= 0.95 * static_cast<double>(profile.present) && high - low <= 3 * distinct;
  const bool fixed_length = low >= 1e7 && high < 10 * low;
  return dense || fixed_length || std::ranges::is_sorted(sample);
}

Role role_of_text(const std::string& word, bool identifies, const log::FieldProfile& profile) {
  if (is_among(word, kProseWords) || is_among(word, kTimeWords)) return Role::Opaque;
  if (profile.distinct <= kFewValues) {
    return identifies && profile.distinct == profile.present ? Role::Opaque : Role::Category;
  }
  return !identifies && profile.distinct * 10 <= profile.present ? Role::Category : Role::Opaque;
}

std::optional<Role> role_of_whole_numbers(const std::string& word, bool identifies, const Mentions& mentions,
                                          const log::FieldProfile& profile,
                                          const std::vector<double>& sample) {
  if (is_among(word, kTimeWords)) return Role::Time;
  if (identifies)
    return profile.distinct <= kFewValues && profile.distinct < profile.present ? Role::Category
                                                                                : Role::Opaque;
  if (is_among(word, kCodeWords)) return Role::Category;
  if (is_among(word, kMoneyWords)) return std::nullopt;
  const bool many = profile.distinct > kMostSteps;
  if (many && std::ranges::all_of(sample, spells_a_date)) return Role::Time;
  if (!mentions.bounds.empty()) return std::nullopt;
  if (many && looks_like_serials(sample, profile)) return Role::Opaque;
  const bool is_flag = profile.distinct == 2 && profile.min == rules::Value(Number(0)) &&
                       profile.max == rules::Value(Number(1));
  return is_flag || (!many && mentions.named.size() > 1) ? std::optional(Role::Category) : std::nullopt;
}

}  // namespace

Role choose_role(const rules::Field& field, const Mentions& mentions, const log::FieldProfile& profile,
                 const std::vector<double>& sample) {
  if (is_time(field.type)) return Role::Time;
  if (field.type == Type::Boolean || !field.allowed.empty()) return Role::Category;
  if (profile.present == 0) return Role::Opaque;
  const std::vector<std::string> words = words_of(field.name);
  const bool identifies = is_among(words.back(), kIdentifierWords) || words.front() == "id";
  if (field.type == Type::Text) {
    const bool all_named =
        !profile.values.empty() && std::ranges::all_of(profile.values, [&](const auto& entry) {
          return mentions.named.contains(entry.first);
        });
    return all_named ? Role::Category : role_of_text(words.back(), identifies, profile);
  }
  // Headroom above anything larger would not fit the exact arithmetic.
  const Number largest = Number::decimal(1, field.scale.value_or(0) - 24);
  if (std::get<Number>(profile.max) > largest || std::get<Number>(profile.min) < -largest)
    return Role::Opaque;
  if (std::ranges::all_of(sample, [](double value) { return value == std::floor(value); })) {
    if (const auto role = role_of_whole_numbers(words.back(), identifies, mentions, profile, sample))
      return *role;
  }
  const bool repeats = profile.distinct <= kMostSteps && profile.distinct * 10 <= profile.present;
  return repeats ? Role::Steps : Role::Amount;
}

}  // namespace satbo::audit
