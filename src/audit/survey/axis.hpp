#pragma once

#include <memory>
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
  Unit unit = Unit::Other;
  /// Says how a transaction turned out, or is the log's copy of a derived field, so it is no precondition and
  /// is not tampered with.
  bool is_label = false;
  /// Whether new values keep arriving.
  bool is_open = false;
  /// Whether it is an identifier that repeats, such as an account.
  bool is_entity = false;
  Mentions mentions;
  log::Dimension dimension;
  /// Whether every value of the log is a point.
  bool lists_all_values = false;
  /// Whether every constant that the rules plainly test the field against is a point.
  bool follows_rules = true;
  /// The points at which a precondition may cut the field.
  std::vector<rules::Number> thresholds;
  /// Whether a value with enough rows to support a precondition had to go without a point.
  bool omits_values = false;
  /// Of a number or a time, for statistics: its value in each row of the sample, NaN where missing.
  std::vector<double> sample;
  /// For each row of the sample, its value's place among the sample's, from 1 up; 0 where missing.
  std::vector<std::uint32_t> ids;
  /// For each id: how many rows have it, one of them, and its code.
  std::vector<std::uint32_t> rows_of;
  std::vector<std::uint32_t> holder_of;
  std::vector<Code> code_of;
  /// For each row of the sample.
  std::vector<Code> codes;
  std::shared_ptr<const log::Table> table;
  /// For each code, a value that the field can carry, if there is one.
  std::vector<std::optional<rules::Value>> members;

  const rules::Expr& subject() const { return dimension.subject; }
  Code code_count() const { return static_cast<Code>(dimension.code_count()); }
  static bool is_point(Code code) { return code > 0 && code % 2 == 0; }
  const rules::Value& point(Code code) const { return dimension.points[code / 2 - 1]; }
  std::size_t distinct() const { return rows_of.size() - 1; }
  rules::Value value(std::uint32_t id) const { return table->value(holder_of[id], index); }
  /// Takes in a new sample, and keeps the classes.
  void load(const std::shared_ptr<const log::Table>& rows);
  /// Whether single values mean something, as opposed to ranges.
  bool has_telling_values() const {
    return role == Role::Category || (role == Role::Steps && dimension.points.size() <= 12);
  }
  bool is_changeable() const { return !is_label && field.origin == rules::Origin::Sender; }
  bool has_bounds() const { return role == Role::Amount || role == Role::Steps; }
};

Axis make_axis(const rules::Schema& schema, std::size_t index, Mentions mentions, bool is_label,
               const log::FieldProfile& profile, const std::shared_ptr<const log::Table>& sample);

/// A text that is none of `taken`, and that says so to a reader.
std::string unknown_text(const std::vector<rules::Value>& taken);

}  // namespace satbo::audit
