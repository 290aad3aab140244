#pragma once

#include <map>

#include "log/file/records.hpp"
#include "log/folder/listing.hpp"

namespace satbo::log {

/// The columns of several files, matched by name and in the order in which they first appear.
class JointLayout {
 public:
  /// Where the file has each of the columns so far. InputError if it is plainly another table.
  std::vector<ColumnOrigin> add(const Layout& own, const ListedFile& file);

  const Layout& layout() const { return layout_; }

 private:
  /// The joint column for each of the names: spelt exactly so, or else by its bare words.
  std::vector<std::optional<std::size_t>> match(const std::vector<std::string>& names) const;
  std::size_t add_column(const std::string& name);
  void add_habits(const Layout& own);

  Layout layout_;
  std::multimap<std::string, std::size_t> by_name_;
  std::multimap<std::string, std::size_t> by_bare_name_;
  /// By column: the most rows that one file has shown of it.
  std::vector<std::size_t> rows_seen_;
  /// The named columns of the first file.
  std::size_t first_width_ = 0;
};

}  // namespace satbo::log
