#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

// What a translation keeps of its source, so that reports can speak of it in its own terms.
namespace satbo::importers {

enum class Format { Rules, Sql, Radar, Dmn, GoRules };

/// The name of the rule that --accept becomes.
constexpr const char* kAcceptRule = "accepted";

enum class HitPolicy { First, Unique, Any, Priority, Collect };

/// A decision table. Its conditions are derived fields of the translation, given here by name.
struct Table {
  struct Column {
    std::string id;
    /// The expression that it tests, or the field that it sets.
    std::string field;
  };
  struct Row {
    /// From 1, as the editor shows it.
    std::size_t number = 0;
    std::size_t line = 0;
    std::string matches;
    /// The cells as written, if a new row could copy them: they are constants. Else empty.
    std::vector<std::string> outputs;
  };

  std::string name;
  std::size_t line = 0;
  HitPolicy policy = HitPolicy::First;
  std::vector<Column> inputs;
  std::vector<Column> outputs;
  /// In order of precedence.
  std::vector<Row> rows;
  /// True where the table is consulted at all.
  std::string reached;
  /// True where rows match together that must not. Empty if any may.
  std::string clashes;
  bool has_default = false;
  /// Whether its cells can name any field of the transaction.
  bool sees_transaction = true;
  /// Whether the accepted outcome depends on it.
  bool decides = false;
};

struct Outline {
  Format format = Format::Rules;
  std::vector<Table> tables;
  /// The tables that could not be translated; they have only a name and a line.
  std::vector<Table> unread_tables;
  /// How Radar's rules spell each field that they read.
  std::map<std::string, std::string> spellings;
  /// The fields of the transaction that a model reads.
  std::set<std::string> inputs;
  /// The fields that a model sets, and that a new cell therefore can't read.
  std::set<std::string> overwritten;

  bool is_model() const { return format == Format::Dmn || format == Format::GoRules; }
};

}  // namespace satbo::importers
