#pragma once

#include <iconv.h>

#include <cstddef>
#include <string>
#include <string_view>

#include "base/notices.hpp"

// Text as people save it, turned into UTF-8.
namespace satbo {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view text);

/// Takes one character of valid UTF-8.
char32_t take_character(std::string_view& text);

/// LF, CR LF and CR each end a line.
std::size_t count_line_ends(std::string_view text);

/// The UTF-16 or UTF-32 that a file's first bytes show, by their mark or their zeros; empty for any other.
std::string wide_encoding(std::string_view start);

/// Converts to UTF-8, a piece at a time.
class Transcoder {
 public:
  /// InputError if iconv doesn't know the encoding. `name` stands for the file in messages.
  Transcoder(std::string encoding, std::string name);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder();

  /// A character may be split between pieces, but not end the last. InputError names the line of a bad byte.
  std::string convert(std::string_view piece, bool is_last);

 private:
  std::string encoding_;
  std::string name_;
  iconv_t converter_;
  std::string held_;
  std::size_t line_ = 1;
  bool after_return_ = false;
};

/// Lines count from 1, and 0 stands for none.
struct LegacyLines {
  std::size_t count = 0;
  std::size_t first = 0;
  /// The first that looks like no Western text, so that the guess is surely wrong.
  std::size_t foreign = 0;
};

/// Reads each line that isn't UTF-8 as Windows-1252, which takes in Latin-1. Changes nothing if one is
/// foreign.
LegacyLines repair_legacy_lines(std::string& text);

/// `addition`, which is UTF-8 with LF, in the encoding and line ends of the file that it is to follow.
std::string encode_like(std::string_view file_bytes, std::string_view addition);

/// A whole file, without its byte-order mark. A guess is reported, and a hopeless one is an InputError.
std::string decode_text(std::string bytes, const std::string& name, const Notices& notices);

}  // namespace satbo
