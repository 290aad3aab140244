#pragma once

#include <map>
#include <optional>
#include <vector>

#include "audit/survey/role.hpp"
#include "log/table.hpp"

namespace satbo::audit {

using log::Code;
using log::Count;

/// One field, cut into classes so finely that each plain test of it in the rules, and each condition taken
/// from the log, is true of whole classes. A class is known by its code in `dimension`.
struct Axis {
  std::size_t index = 0;
  rules::Field field;
  Role role = Role::Opaque;
  Mentions mentions;
  log::Dimension dimension;
  /// Whether every value of the log is a point.
  bool lists_all_values = false;
  /// Whether every constant that the rules plainly test the field against is a point.
  bool follows_rules = true;
  /// The points at which a precondition may cut the field.
  std::vector<rules::Number> thresholds;
  /// Of a number or a time, for statistics: its value in each row of the sample, NaN where missing.
  std::vector<double> sample;
  /// Of an identifier that repeats, such as an account: its number in each row of the sample, 0 where
  /// missing.
  std::vector<std::uint32_t> entities;
  std::map<rules::Value, std::uint32_t> entity_numbers;
  /// For each code, a value that the field can carry, if there is one.
  std::vector<std::optional<rules::Value>> members;

  const rules::Expr& subject() const { return dimension.subject; }
  Code code_count() const { return static_cast<Code>(dimension.code_count()); }
  static bool is_point(Code code) { return code > 0 && code % 2 == 0; }
  const rules::Value& point(Code code) const { return dimension.points[code / 2 - 1]; }
  void add_to_sample(const log::Table& rows);
  /// Whether single values mean something, as opposed to ranges.
  bool has_telling_values() const {
    return role == Role::Category || (role == Role::Steps && dimension.points.size() <= 12);
  }
  bool has_bounds() const { return role == Role::Amount || role == Role::Steps; }
};

Axis make_axis(const rules::Schema& schema, std::size_t index, Mentions mentions,
               const log::FieldProfile& profile, const log::Table& sample);

/// A text that is none of `taken`, and that says so to a reader.
std::string unknown_text(const std::vector<rules::Value>& taken);

}  // namespace satbo::audit
