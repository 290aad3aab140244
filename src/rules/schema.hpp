#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rules/source.hpp"
#include "rules/value.hpp"

namespace satbo::rules {

struct Window;

/// Who fills a field in.
enum class Origin {
  Sender,
  /// Declared TRUSTED: it may be a precondition, and is never tampered with.
  System,
  /// A column with the name of a derived field. Rules read the computed value, and never this one.
  Formula,
};

/// What one field can carry.
struct Field {
  std::string name;
  Type type = Type::Null;
  /// Digits after the point: 0 for INTEGER. Nothing where any number is possible.
  std::optional<int> scale;
  bool nullable = true;
  /// The values of `IN (...)`; empty where there is no list.
  std::vector<Value> allowed;
  /// Where its FIELD statement is, if it has one.
  std::optional<Offset> declared_at;
  /// Text that its log spells HH:MM:SS (time_constants.hpp).
  bool holds_times_of_day = false;
  Origin origin = Origin::Sender;
  /// What it is worked out by, if it is a window's column (window.hpp). Those come after all others.
  std::shared_ptr<const Window> window;

  bool can_carry(const Value& value) const;
  /// The distance between neighbouring values of an ordered field; a cent or a second where unknown.
  Number step() const;
  /// As a cell of this field would hold it.
  std::string format(const Value& value) const { return format_value(value, type, scale.value_or(0)); }
};

using Schema = std::vector<Field>;

/// The field spelt exactly so, or else the only one that differs in case alone.
std::optional<std::size_t> find_field(const Schema& schema, std::string_view name);

/// Why find_field found nothing, with a suggestion.
std::string explain_unknown_field(const Schema& schema, std::string_view name);

}  // namespace satbo::rules
