#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "log/columns/column.hpp"
#include "log/file_log.hpp"

namespace satbo::python {

/// A copy of a DataFrame's columns. It is read as a file is, so that fields get the same types, and bad rows
/// the same errors.
class Frame {
 public:
  struct Column {
    std::string name;
    /// Text where each unit is a place among the words.
    rules::Type type;
    /// Whether the words spell numbers that were never text.
    bool holds_figures = false;
    /// The words, end to end and then padded as a file's cells are, and where each starts and the last ends.
    std::string letters;
    std::vector<std::size_t> starts;
    std::vector<log::Column> blocks;
  };

  static constexpr std::size_t kBlockRows = 16'384;
  /// The unit of a missing value.
  static constexpr std::int64_t kMissing = INT64_MIN;

  explicit Frame(std::size_t rows) : rows_(rows) {}

  /// A unit is 10^-scale of a number or of a second, or 0 or 1 for a truth value.
  void add_values(std::string name, rules::Type type, std::span<const std::int64_t> units, int scale);
  void add_words(std::string name, std::span<const std::int64_t> places,
                 const std::vector<std::string>& words, bool are_figures);

  std::size_t rows() const { return rows_; }
  const std::vector<Column>& columns() const { return columns_; }

 private:
  std::size_t rows_;
  std::vector<Column> columns_;
};

std::shared_ptr<log::Log> open_frame(std::shared_ptr<const Frame> frame, const rules::RuleFile& rules,
                                     const log::FileOptions& options, const Notices& notices);

}  // namespace satbo::python
