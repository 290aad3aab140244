#pragma once

#include <set>
#include <string>
#include <vector>

#include "log/file/layout.hpp"
#include "log/file/lookalikes.hpp"
#include "log/file/text_use.hpp"

namespace satbo::log {

/// The most that the rules do with a field.
enum class Usage { None, NullTest, Equality, Order };

/// How one column becomes one field.
struct FieldPlan {
  std::size_t column = 0;
  rules::Field field;
  Usage usage = Usage::None;
  std::vector<std::string> missing;
  /// The values of its declaration, ascending and each once.
  std::vector<rules::Value> allowed;

  /// The texts that the rules compare it with.
  Lookalikes lookalikes;
  TextUse text_use;
  /// LIKE, LENGTH or another function of text looks at how it is spelt.
  bool spelling_matters = false;
  /// What to tell the user if a cell says NA; empty where its meaning is in no doubt.
  std::string na_note;
  /// It is a key whose value the rules use, so that an object there is a fault.
  bool refuses_objects = false;

  /// 0 where nothing tells.
  char decimal_mark = 0;
  /// Whether 1,234 may be read by it.
  bool mark_is_known = false;
  DateOrder date_order = DateOrder::Unknown;
  bool counts_from_1904 = false;
  /// What CR makes of an amount: 1 or -1, and 0 while no cell has shown one.
  int credit_sign = 0;
  /// Its cells chose the type, and text would have suited the rules too.
  bool could_be_text = false;
  /// Its cells are whole numbers, and one such as 007 would make it text.
  bool could_be_codes = false;
  /// Why it is text, where it nearly wasn't.
  std::string note;
};

/// A plan for each column, with its name, its declaration and its use but no other type. Marks the columns
/// that the rules name. Throws UnknownField.
std::vector<FieldPlan> match_fields(Layout& layout, const std::string& name, const rules::RuleFile& rules,
                                    const FileOptions& options);

/// Every text that the rules hold as a constant.
std::set<std::string, std::less<>> texts_of(const rules::RuleFile& rules);

/// The fields that the rules declare or mention and that no column stands for.
std::vector<std::string> unmatched_names(const Layout& layout, const rules::RuleFile& rules);

}  // namespace satbo::log
