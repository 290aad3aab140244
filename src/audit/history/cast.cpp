#include "audit/history/cast.hpp"

#include <algorithm>

#include "audit/survey/names.hpp"
#include "base/text.hpp"
#include "rules/window.hpp"

namespace satbo::audit {
namespace {

constexpr std::size_t kMostEntities = 3;
/// Fewer values than this are kinds of transaction, and not accounts.
constexpr std::size_t kFewestAccounts = 30;
/// On fewer rows, many a field is unique by chance.
constexpr std::size_t kRowsOfAUniqueField = 200;
/// The rest may be the hole in use.
constexpr double kShareUnique = 0.99;

bool name_has(const Axis& axis, std::initializer_list<std::string_view> words) {
  const std::string name = to_lower(axis.field.name);
  return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != name.npos; });
}

bool names_a_payer(const Axis& axis) {
  return name_has(
      axis, {"card", "account", "acct", "customer", "client", "user", "payer", "sender", "wallet", "iban"});
}

std::size_t rows_with(const Axis& axis) {
  return axis.ids.size() - axis.rows_of[0];
}

/// Whole numbers or single words, as opposed to amounts and prose.
bool holds_codes(const Axis& axis) {
  constexpr std::uint32_t kLookedAt = 20;
  if (axis.is_label || hints_of(axis.field.name).prose) return false;
  if (axis.field.type != rules::Type::Text)
    return axis.field.type == rules::Type::Number && axis.field.scale.value_or(0) == 0;
  std::size_t phrases = 0;
  for (std::uint32_t i = 0; i < kLookedAt && axis.distinct() > 0; ++i) {
    const rules::Value value = axis.value(1 + static_cast<std::uint32_t>(i * axis.distinct() / kLookedAt));
    phrases += std::get<std::string>(value).find(' ') == std::string::npos ? 0 : 1;
  }
  return 2 * phrases < kLookedAt;
}

bool is_unique(const Axis& axis) {
  return axis.role == Role::Opaque && rows_with(axis) >= kRowsOfAUniqueField &&
         static_cast<double>(axis.distinct()) >= kShareUnique * static_cast<double>(rows_with(axis)) &&
         !hints_of(axis.field.name).time && holds_codes(axis);
}

/// The first column, or numbers that count up, are the system's own unless the name says otherwise.
bool is_row_key(const Axis& axis) {
  const bool counts_up = !axis.sample.empty() && std::ranges::is_sorted(axis.ids);
  return axis.rows_of[0] == 0 && (axis.index == 0 || counts_up) &&
         !name_has(axis, {"ref", "nonce", "token", "idempot"});
}

/// Whether each value of the first has one value of the second.
bool decides(const Axis& key, const Axis& other) {
  for (std::size_t row = 0; row < key.ids.size(); ++row) {
    if (other.ids[row] != other.ids[key.holder_of[key.ids[row]]]) return false;
  }
  return true;
}

void find_entities(const Survey& survey, Cast& cast) {
  std::set<std::size_t> partitioned;
  for (const rules::Field& field : survey.rules.schema) {
    for (const rules::Expr& key : field.window ? field.window->partition : std::vector<rules::Expr>())
      partitioned.merge(inputs_of(key));
  }
  std::vector<const Axis*> axes;
  for (const Axis& axis : survey.axes) {
    const log::FieldProfile& profile = survey.profile.fields[axis.index];
    const bool is_open_list =
        axis.role == Role::Category && axis.mentions.named.empty() && !hints_of(axis.field.name).code;
    if ((axis.role == Role::Opaque || is_open_list) && profile.distinct >= kFewestAccounts &&
        2 * profile.distinct <= profile.present && 2 * profile.present >= survey.profile.rows &&
        !hints_of(axis.field.name).time && (holds_codes(axis) || partitioned.contains(axis.index)))
      axes.push_back(&axis);
  }
  std::ranges::stable_sort(axes, std::greater(), [&](const Axis* axis) {
    return std::tuple(names_a_payer(*axis), partitioned.contains(axis->index), axis->rows_of[0] == 0,
                      axis->distinct());
  });
  cast.knows_the_payer =
      !axes.empty() && (axes.size() == 1 || names_a_payer(*axes[0]) || partitioned.contains(axes[0]->index));
  for (const Axis* axis : axes) {
    const auto is_synonym = [&](std::size_t known) {
      return decides(*axis, survey.axes[known]) && decides(survey.axes[known], *axis);
    };
    if (cast.entities.size() < kMostEntities && std::ranges::none_of(cast.entities, is_synonym))
      cast.entities.push_back(axis->index);
  }
}

}  // namespace

Cast find_cast(const Survey& survey, const Settings& settings) {
  Cast cast{.time = survey.timeline.field, .amount = survey.amount};
  if (settings.entity) {
    cast.entities = {*settings.entity};
    cast.knows_the_payer = true;
  } else {
    find_entities(survey, cast);
  }
  for (const Axis& axis : survey.axes) {
    if (axis.index == settings.entity || !is_unique(axis)) continue;
    if (is_row_key(axis)) {
      if (!cast.row_key) cast.row_key = axis.index;
    } else if (!names_a_payer(axis) && !name_has(axis, {"mail", "phone", "name", "address"})) {
      cast.references.push_back(axis.index);
    }
  }
  return cast;
}

}  // namespace satbo::audit
