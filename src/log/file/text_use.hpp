#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::log {

/// How the rules compare a field, should it be text. Text is compared by its bytes, which puts '20' after
/// '100' and tells '1/2/2025' from '01/02/2025'; this finds the cells for which that is unlikely to be meant.
class TextUse {
 public:
  /// `test` is a comparison, IN or BETWEEN, and `operand` is the one that holds the field.
  void add_test(const rules::Node& test, const rules::Node& operand);

  bool is_ordered() const { return is_ordered_; }
  bool is_ordered_by_time_of_day() const;
  bool has_only_times_of_day() const { return !has_other_constants_; }
  /// The names of the fields that it is ordered against.
  const std::set<std::string>& partners() const { return partners_; }
  /// The partners' cells hold digits as this one does, and the field's must be written like it.
  void set_model(std::string cell) { model_ = std::move(cell); }

  bool may_object() const { return !bounds_.empty() || !dates_.empty() || !model_.empty(); }
  /// Why the cell can't be compared as text, if it can't.
  std::optional<std::string> objection_to(std::string_view cell) const;

 private:
  bool is_ordered_ = false;
  bool has_other_constants_ = false;
  /// The constants with digits that it is ordered against.
  std::set<std::string> bounds_;
  /// The constants that it may equal and that spell a date, by the order assumed and the moment.
  std::map<std::pair<int, rules::Int128>, std::set<std::string, std::less<>>> dates_;
  std::set<std::string> partners_;
  std::string model_;
};

}  // namespace satbo::log
