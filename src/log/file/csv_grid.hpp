#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "log/file/remarks.hpp"
#include "log/kernels.hpp"

namespace satbo::log {

/// Whether the quote at `at` is the first thing in its cell. Anywhere else it is a character like any other.
inline bool opens_quotes(std::string_view text, std::size_t at, char delimiter) {
  while (at > 0 && text[at - 1] != delimiter && (text[at - 1] == ' ' || text[at - 1] == '\t')) --at;
  return at == 0 || text[at - 1] == delimiter || text[at - 1] == '\n' || text[at - 1] == '\r';
}

/// Without spaces, tabs and no-break spaces at either end.
std::string_view unpadded(std::string_view cell);

/// CSV text split into rows of cells, before anything is known about their meaning.
class CsvGrid {
 public:
  enum class Quoting : std::uint8_t { Sound, Unclosed, TextAfterClose };

  struct Row {
    /// Index in the marks of its first cell's start.
    std::uint32_t first;
    std::uint32_t width;
    /// Counts the text's lines from 0.
    std::uint32_t line;
    Quoting quoting;
  };

  /// The text ends with a line end, and outlives the grid. In a sheet, a row is one line whatever it holds.
  CsvGrid(std::string_view text, char delimiter, bool is_sheet = false);
  CsvGrid(const CsvGrid&) = delete;
  CsvGrid& operator=(const CsvGrid&) = delete;
  ~CsvGrid();

  const std::vector<Row>& rows() const { return rows_; }
  std::size_t line_count() const { return line_; }

  /// As written.
  std::string_view raw(const Row& row) const { return between(row.first, row.first + row.width); }
  std::string_view raw(std::size_t first, std::size_t column) const {
    return between(first + column, first + column + 1);
  }
  /// Calls `visit(i, cell)` with that column's cell in each of the rows that start at `firsts`.
  template <class Visit>
  void for_each_raw(const std::vector<std::uint32_t>& firsts, std::size_t column, Visit visit) const {
    const char* const text = text_.data();
    const std::uint32_t* const ends = marks_.ends.data() + column;
    std::size_t i = 0;
    for (const std::uint32_t first : firsts)
      visit(i++, std::string_view(text + ends[first], ends[first + 1] - 1 - ends[first]));
  }
  /// Without padding, quotes, and what keeps a spreadsheet from taking text for a number.
  std::string_view clean(std::string_view cell, Tidying& tidying);
  std::vector<std::string_view> cells(const Row& row);

 private:
  std::string_view unquoted(std::string_view cell, bool& padded);
  std::string_view between(std::size_t first, std::size_t last) const {
    return {text_.data() + marks_.ends[first], marks_.ends[last] - 1 - marks_.ends[first]};
  }
  /// These take an index in the marks, and return that of the last mark which they used.
  std::size_t end_line(std::size_t mark);
  std::size_t split_quoted_row(Row& row);
  std::size_t skip_quoted_cell(std::size_t mark, Row& row);

  std::string_view text_;
  char delimiter_;
  Marks marks_;
  std::vector<Row> rows_;
  std::uint32_t line_ = 0;
  /// Cells that had doubled quotes.
  std::deque<std::string> unescaped_;
};

}  // namespace satbo::log
