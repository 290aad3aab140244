#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "log/file/input.hpp"
#include "log/file/places.hpp"
#include "log/file_log.hpp"

namespace satbo::log {

/// How a file is laid out, as its start shows.
struct Layout {
  struct Column {
    /// Empty where the header has none.
    std::string name;
    /// Number or Timestamp if nearly every cell, or all but one, is such; otherwise Text.
    rules::Type kind = rules::Type::Text;
    bool usually_filled = false;
    bool was_empty = false;
    /// As the codes of countries are.
    bool holds_two_capitals = false;
    /// Whether the rules declare or mention it.
    bool is_named = false;
  };

  /// Whether rows leave off their empty last cells. One such row in a short table makes it Possible.
  enum class EarlyEnds { Never, Possible, Usual };

  /// How many of the cells are the name of some column.
  std::size_t names_among(const std::vector<std::string_view>& cells) const;
  /// Whether the cell could be in that column.
  bool fits(std::string_view cell, std::size_t column) const;
  /// Whether the row is short, and its cells could all be in their places.
  bool may_end_early(const std::vector<std::string_view>& cells) const;

  /// 0 for JSON and Parquet.
  char delimiter = 0;
  /// It is a workbook's sheet, written out as CSV.
  bool is_sheet = false;
  /// Its numbers were never text, so they have no spelling in common with cells that are.
  bool stores_numbers = false;
  /// It is from a workbook whose day numbers start in 1904.
  bool counts_from_1904 = false;
  /// A cell may be an object with keys of its own.
  bool nests = false;
  Places places;
  std::vector<Column> columns;
  /// Of the columns, as bare_name() gives them.
  std::set<std::string> bare_names;
  /// The cells in a row. It differs from the number of columns where only the rows end with delimiters.
  std::size_t width = 0;
  /// As written; empty if there is none.
  std::string header;
  /// With its empty cells at the end.
  std::size_t header_width = 0;
  bool header_is_legacy = false;
  /// What comes before the first row.
  std::size_t skipped_bytes = 0;
  std::size_t skipped_lines = 0;
  /// The rules' constants: a cell that holds one is a value, whatever it looks like.
  std::set<std::string, std::less<>> rule_texts;
  /// What was assumed or left out.
  std::vector<std::string> notes;

  /// How many rows the rest was learnt from.
  std::size_t rows_seen = 0;
  /// The rows above the header that aren't empty, and the most cells that one fills.
  std::size_t title_rows = 0;
  std::size_t title_cells = 1;
  /// The empty columns on the left.
  std::size_t margin = 0;
  /// The fewest cells that a row of data fills.
  std::size_t fewest_filled = 0;
  /// Where every row is looked at: a column whose cells start with a digit or a sign, and those where a label
  /// is likely.
  std::optional<std::size_t> figure_column;
  std::set<std::size_t> label_columns;
  EarlyEnds early_ends = EarlyEnds::Never;
  bool has_na_among_figures = false;
};

/// The file holds nothing at all. Among several, it is a day without traffic.
class EmptyFile : public InputError {
 public:
  using InputError::InputError;
};

/// `start` is the file's first lines, whole. InputError if they show no table.
Layout find_csv_layout(std::string_view start, const Input& input, const rules::RuleFile& rules,
                       const FileOptions& options);

}  // namespace satbo::log
