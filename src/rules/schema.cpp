#include "rules/schema.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/calendar.hpp"

namespace satbo::rules {

bool Field::can_carry(const Value& value) const {
  if (is_null(value)) return nullable;
  if (const auto* number = std::get_if<Number>(&value)) {
    if (type == Type::Date && !(*number / kSecondsPerDay).is_whole()) return false;
    if (!number->scale() || (scale && number->scale() > scale)) return false;
  }
  return allowed.empty() || std::find(allowed.begin(), allowed.end(), value) != allowed.end();
}

Number Field::step() const {
  if (type == Type::Date) return kSecondsPerDay;
  return Number::decimal(1, scale.value_or(type == Type::Timestamp ? 0 : 2));
}

std::optional<std::size_t> find_field(const Schema& schema, std::string_view name) {
  std::vector<std::size_t> alike;
  for (std::size_t i = 0; i < schema.size(); ++i) {
    if (schema[i].name == name) return i;
    if (equal_ignoring_case(schema[i].name, name)) alike.push_back(i);
  }
  return alike.size() == 1 ? std::optional(alike[0]) : std::nullopt;
}

std::string explain_unknown_field(const Schema& schema, std::string_view name) {
  constexpr std::size_t kNamesShown = 20;
  std::vector<std::string> names;
  for (const Field& field : schema) {
    if (equal_ignoring_case(field.name, name)) {
      return fmt::format("several fields are called '{}' but for case; spell it exactly", name);
    }
    names.push_back(field.name);
  }
  if (const std::optional<std::string> guess = closest(name, names)) {
    return fmt::format("unknown field '{}'; did you mean '{}'?", name, *guess);
  }
  if (names.size() > kNamesShown) {
    names.resize(kNamesShown);
    names.emplace_back("...");
  }
  return fmt::format("unknown field '{}'; the fields are {}", name, join(names, ", "));
}

}  // namespace satbo::rules
