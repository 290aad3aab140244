#pragma once

#include <array>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "log/columns/column.hpp"
#include "log/file/chunker.hpp"
#include "log/file/layout.hpp"
#include "log/file/remarks.hpp"

namespace satbo::log {

/// The cell of a key that holds an object. It is padded as a chunk is.
inline constexpr std::array<char, Chunk::kPadding> kObjectBytes{"{...}"};
inline constexpr std::string_view kObjectCell = kObjectBytes.data();

/// One column's cells in a chunk. A missing one has no data().
using Cells = std::vector<std::string_view>;

struct CellRequest {
  std::size_t column;
  /// The words that stand for no value.
  const std::vector<std::string>& missing;
  /// If not, no cell is empty or padded.
  bool as_text = false;
  /// With which to spell out numbers that are stored as such.
  char decimal_mark = '.';
};

/// Numbers, times or truth values that a file keeps as such (stored_column.hpp).
struct StoredColumn {
  rules::Type type;
  Column column;
};

/// Where one file of several has a column of their log.
struct ColumnOrigin {
  std::optional<std::size_t> column;
  /// Otherwise every row's cell, as a folder's name gives it, padded with zeros as a chunk is. May be empty.
  std::string constant;
};

/// The data rows of a chunk, whatever the file's format.
class Records {
 public:
  virtual ~Records() = default;

  void get_cells(CellRequest request, Cells& cells);
  /// Nothing where only get_cells() can give the column.
  std::optional<StoredColumn> get_stored(std::size_t column);

  /// By column of the log, if that has several files.
  const std::vector<ColumnOrigin>* origins = nullptr;

  /// Of each well-formed row: its line in the chunk, and its place among all the data rows there.
  std::vector<std::uint32_t> lines;
  std::vector<std::uint32_t> places;
  std::uint32_t data_rows = 0;
  std::size_t line_count = 0;

  Faults faults;
  Remarks remarks;
  Tidying tidying;
  /// Of the column that was last asked for.
  bool column_had_na = false;
  /// Keys of JSON that the layout lacks, in order of appearance.
  std::vector<std::string> new_keys;
  /// Others that it lacks, which held an object.
  std::set<std::string> object_keys;

 protected:
  virtual void get_own_cells(const CellRequest& request, Cells& cells) = 0;
  virtual std::optional<StoredColumn> get_own_stored(std::size_t /*column*/) { return std::nullopt; }

  void add_row(std::uint32_t line) {
    lines.push_back(line);
    places.push_back(data_rows++);
  }

  void add_bad_row(std::uint32_t line, const std::string& cause) {
    faults.add(line, [&] { return cause; });
    ++data_rows;
  }
};

/// The chunk and the layout outlive the records. These throw FatalFault where a limit is passed.
std::unique_ptr<Records> csv_records(const Chunk& chunk, const Layout& layout);
std::unique_ptr<Records> json_records(const Chunk& chunk, const Layout& layout);

}  // namespace satbo::log
