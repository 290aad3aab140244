#include "rules/value.hpp"

#include "rules/calendar.hpp"

namespace satbo::rules {

std::string_view describe(Type type) {
  switch (type) {
    case Type::Null: return "NULL";
    case Type::Boolean: return "a condition";
    case Type::Number: return "a number";
    case Type::Text: return "text";
    case Type::Date: return "a date";
    case Type::Timestamp: return "a timestamp";
    case Type::Interval: return "an interval";
    case Type::Months: return "an interval of months";
  }
  return {};
}

std::string format_value(const Value& value, Type type, int min_scale) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
  const auto* number = std::get_if<Number>(&value);
  if (number == nullptr) return {};
  switch (type) {
    case Type::Date: return format_date(*number);
    case Type::Timestamp: return format_timestamp(*number);
    case Type::Interval:
    case Type::Months: return format_interval({*number, type == Type::Months});
    default: return number->to_string(min_scale);
  }
}

}  // namespace satbo::rules
