#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "rules/value.hpp"

namespace satbo::rules {

/// The values of a LIST statement.
class ValueList {
 public:
  /// None is NULL. `file` is as FROM names it; empty for values that stand in the rules.
  ValueList(Type type, std::vector<Value> values, std::string file = {});

  /// A value a line, without the blanks around it; empty lines are skipped. They are text until as_type().
  static std::shared_ptr<const ValueList> from_lines(std::string_view text, std::string file);

  Type type() const { return type_; }
  /// Ascending and distinct.
  const std::vector<Value>& values() const { return values_; }
  const std::string& file() const { return file_; }
  std::size_t hash() const { return hash_; }

  bool contains(const Value& value) const;
  /// For a list of text.
  bool contains_text(std::string_view text) const;

  /// The types, a bit for each, in which nothing of it is lost: 007 in a file is no number.
  unsigned likely_types() const { return likely_types_; }
  /// Its texts as dates or timestamps, or those of a file as numbers. InputError quotes one that isn't.
  std::shared_ptr<const ValueList> as_type(Type type) const;

 private:
  Type type_;
  std::vector<Value> values_;
  std::string file_;
  std::size_t hash_ = 0;
  unsigned likely_types_;
  /// Rules are bound many times in a run, and a million values take a while to read.
  mutable std::map<Type, std::shared_ptr<const ValueList>> converted_;
  mutable std::mutex mutex_;
};

std::size_t hash_of(const Value& value);

/// Up to this many values a LIST is bound as a plain IN, whose constants the audit knows one by one.
constexpr std::size_t kShortList = 256;

}  // namespace satbo::rules
