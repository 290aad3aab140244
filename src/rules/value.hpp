#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "rules/number.hpp"

namespace satbo::rules {

/// Null is the type of the literal NULL, and of a field about which nothing is known.
/// Interval and Months are types of expressions only.
enum class Type { Null, Boolean, Number, Text, Date, Timestamp, Interval, Months };

/// NULL, a truth value, a number or UTF-8 text. Dates, timestamps and intervals are Numbers of seconds
/// (calendar.hpp); the field or expression that a value belongs to holds its type.
using Value = std::variant<std::monostate, bool, Number, std::string>;

/// One transaction: a value for each field of a schema.
using Row = std::vector<Value>;

inline bool is_null(const Value& value) {
  return std::holds_alternative<std::monostate>(value);
}

inline bool is_time(Type type) {
  return type == Type::Date || type == Type::Timestamp;
}

/// Whether values of the type are held as Numbers.
inline bool is_ordered(Type type) {
  return type == Type::Number || is_time(type) || type == Type::Interval;
}

/// For messages: "a number", "text".
std::string_view describe(Type type);

/// As a log's cell would hold it: no quotes, and empty for NULL.
std::string format_value(const Value& value, Type type, int min_scale = 0);

}  // namespace satbo::rules
