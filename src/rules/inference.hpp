#pragma once

#include <string>
#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::rules {

/// A set of types, a bit for each.
using TypeSet = unsigned;

constexpr TypeSet type_bit(Type type) {
  return 1U << static_cast<unsigned>(type);
}

constexpr TypeSet kTimeTypes = type_bit(Type::Date) | type_bit(Type::Timestamp);
constexpr TypeSet kFieldTypes =
    type_bit(Type::Boolean) | type_bit(Type::Number) | type_bit(Type::Text) | kTimeTypes;

/// A field that the rules mention, and the types that would suit how they use it. Never an empty set:
/// uses that clash are left for the binder to point at.
struct FieldUse {
  std::string name;
  TypeSet types = kFieldTypes;
  /// Its first mention.
  Offset offset = 0;
};

/// In order of first mention. Fields in `known` keep the type that they have there.
std::vector<FieldUse> infer_uses(const RuleFile& file, const Schema& known);

/// The likeliest of the types, where no log decides.
Type default_type(TypeSet types);

/// The declarations, then every other field that the rules mention, typed by use. For work without a log.
Schema infer_schema(const RuleFile& file, Schema declarations);

}  // namespace satbo::rules
