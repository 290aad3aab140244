#pragma once

#include <string>
#include <vector>

#include "base/text.hpp"
#include "log/file_log.hpp"
#include "log/table.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"

namespace satbo::log {

inline const std::string kPayRules = "RULE cap: IF user = 'vip' THEN amount <= 5000";

/// All that reading some bytes gives, as text that is easy to compare.
struct Reading {
  /// "a|b" for each row, with spaces between rows and ~ for NULL.
  std::string cells;
  /// A FIELD statement for each field, without that word.
  std::string fields;
  std::vector<Count> row_numbers;
  std::string notes;
  std::string error;
};

template <class Open>
Reading read_log(const std::string& rule_text, const Open& open) {
  Reading result;
  const Notices notices{[&](const std::string& note) { result.notes += note; }};
  const rules::RuleFile file = rules::parse_rules({"t.rules", rule_text});
  try {
    const std::shared_ptr<Log> log = open(file, notices);
    std::vector<std::string> fields;
    for (const rules::Field& field : log->schema()) {
      fields.push_back(field.type == rules::Type::Null ? field.name : rules::print(field).substr(6));
    }
    result.fields = join(fields, ", ");
    log->scan([&](const Table& block) {
      for (std::size_t row = 0; row < block.size(); ++row) {
        if (!result.row_numbers.empty()) result.cells += ' ';
        result.row_numbers.push_back(block.row_number(row));
        for (std::size_t i = 0; i < fields.size(); ++i) {
          const rules::Value value = block.value(row, i);
          result.cells += (i == 0 ? "" : "|") +
                          (rules::is_null(value) ? "~" : format_value(value, log->schema()[i].type));
        }
      }
    });
  } catch (const InputError& error) {
    result.error = error.what();
  }
  return result;
}

inline Reading read_bytes(const std::string& bytes, const std::string& rule_text = "",
                          const FileOptions& options = {}) {
  return read_log(rule_text, [&](const rules::RuleFile& file, const Notices& notices) {
    return open_bytes(bytes, "t.csv", file, options, notices);
  });
}

inline Reading read_paths(const std::vector<std::string>& paths, const std::string& rule_text = "",
                          const FileOptions& options = {}) {
  return read_log(rule_text, [&](const rules::RuleFile& file, const Notices& notices) {
    return open_files(paths, file, options, notices);
  });
}

inline std::string repeated(const std::string& text, std::size_t times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

}  // namespace satbo::log

#define EXPECT_HAS(text, part) EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, text)
