#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace satbo::log {

/// Bytes that are read once, in order.
class Stream {
 public:
  virtual ~Stream() = default;
  /// 0 only at the end.
  virtual std::size_t read(char* out, std::size_t size) = 0;

  /// Adds to `text` until it is `size` long. False if the end came first.
  bool fill(std::string& text, std::size_t size);
};

/// Bytes that are made from another stream's, a piece at a time.
class MadeStream : public Stream {
 public:
  explicit MadeStream(std::unique_ptr<Stream> source) : source_(std::move(source)) {}

  std::size_t read(char* out, std::size_t size) final;

 private:
  virtual std::string make(std::string_view piece, bool is_last) = 0;

  std::unique_ptr<Stream> source_;
  std::string made_;
  std::size_t used_ = 0;
  bool ended_ = false;
};

/// A file that a library may open by a path of its own, for as long as this lives.
struct HeldFile {
  /// No name of the user's, so that nothing takes it for a pattern or an address.
  std::string path;
  std::size_t size = 0;
  std::shared_ptr<void> descriptor;
};

/// A file, a pipe or bytes in memory.
struct Input {
  std::string name;
  std::function<std::unique_ptr<Stream>()> open;
  /// False for a long pipe, which can be opened again only while no more than its start has been read.
  bool repeats = true;
  /// Empty unless it is the whole of a regular file; see seekable().
  std::function<HeldFile()> hold;
  /// The bytes are a workbook's sheet, written out as CSV in UTF-8.
  bool is_sheet = false;
};

/// "-" is standard input. A pipe is kept in memory if it is short, or if `keep_pipe`.
Input file_input(const std::string& path, bool keep_pipe);
/// The same, but a regular file is open only while it is read, as a log may have thousands.
Input resting_input(const std::string& path);
Input memory_input(std::string bytes, std::string name);

/// With `hold`, for the formats that are read from their end. A pipe is copied into memory, never to disk.
Input seekable(Input input);

/// `start`, then `rest` if there is one.
std::unique_ptr<Stream> prefixed(std::string start, std::unique_ptr<Stream> rest);

}  // namespace satbo::log
