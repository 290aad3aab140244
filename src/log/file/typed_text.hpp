#pragma once

#include <algorithm>

#include "log/file/clues.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/records.hpp"

namespace satbo::log {

/// Makes cells of the texts of a format that has NULL, as Parquet and a DataFrame do. They are trimmed, and
/// missing if blank, as a CSV's are. NULL needs no words, so only those of --missing count in a field of
/// text.
class TypedText {
 public:
  TypedText(const CellRequest& request, Tidying& tidying) : missing_(request.missing), tidying_(tidying) {
    if (!request.as_text) return;
    for (const std::string& word : kMissingWords) {
      if (const auto usual = std::ranges::find(missing_, word); usual != missing_.end())
        missing_.erase(usual);
    }
  }

  /// Leaves `cell` as it is if the text stands for no value.
  void put(std::string_view text, std::string_view& cell) const {
    if (text.empty()) return;
    if (may_pad(text.front()) || may_pad(text.back())) [[unlikely]] {
      const std::size_t size = text.size();
      text = unpadded(text);
      if (text.empty()) return;
      tidying_.trimmed = tidying_.trimmed || text.size() != size;
    }
    if (missing_.empty() || std::ranges::find(missing_, text) == missing_.end()) cell = text;
  }

 private:
  /// True of spaces, tabs and the bytes of a no-break space, and of few others.
  static bool may_pad(char byte) { return static_cast<signed char>(byte) <= ' '; }

  std::vector<std::string> missing_;
  Tidying& tidying_;
};

}  // namespace satbo::log
