#pragma once

#include <memory>
#include <string>

#include "log/file/input.hpp"

namespace satbo::log {

/// Whole rows of a file, which one thread can read by itself.
struct Chunk {
  /// Cells are read a word at a time, so this much of `text`'s capacity lies past its end.
  static constexpr std::size_t kPadding = 64;

  /// Ends with a line end.
  std::string text;
  bool is_first = false;
  /// The last chunk is long enough to hold all that may follow a table.
  bool is_last = false;
  /// The file had no line end of its own, as when it is cut short.
  bool ends_open = false;
  /// In place of a row that is over the limit. It is the last.
  bool is_overlong = false;
};

class Chunker {
 public:
  /// With a `delimiter` the text is CSV, in which a line end between quotes ends no row.
  Chunker(std::unique_ptr<Stream> stream, char delimiter, std::size_t chunk_bytes)
      : stream_(std::move(stream)), delimiter_(delimiter), chunk_bytes_(chunk_bytes) {}

  /// Not to be called after the last.
  Chunk next();

 private:
  /// Just past the last row that ends in the text; 0 if none does.
  std::size_t last_row_end(std::string_view text) const;

  std::unique_ptr<Stream> stream_;
  char delimiter_;
  std::size_t chunk_bytes_;
  std::string held_;
  bool started_ = false;
};

}  // namespace satbo::log
