#include "log/file/input.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <optional>
#include <vector>

#include "satbo/error.hpp"

namespace satbo::log {
namespace {

/// An open file, shared by the streams that read it.
class Descriptor {
 public:
  Descriptor(const std::string& path, std::string name)
      : name_(std::move(name)),
        number_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                            : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (number_ < 0) fail();
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { ::close(number_); }

  /// What is left to read of a regular file, as offsets.
  std::optional<std::pair<off_t, off_t>> extent() const {
    struct stat status {};
    if (::fstat(number_, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
      return std::nullopt;
    return std::pair(::lseek(number_, 0, SEEK_CUR), status.st_size);
  }

  /// From the present place if `offset` is negative.
  std::size_t read(char* out, std::size_t size, off_t offset) const {
    while (true) {
      const ssize_t got = offset < 0 ? ::read(number_, out, size) : ::pread(number_, out, size, offset);
      if (got >= 0) return static_cast<std::size_t>(got);
      if (errno != EINTR) fail();
    }
  }

  const std::string& name() const { return name_; }

 private:
  [[noreturn]] void fail() const {
    const bool is_fault = errno == EIO;
    const std::string message = fmt::format("{}: cannot read: {}", name_, std::strerror(errno));
    if (is_fault) throw ExternalError(message);
    throw InputError(message);
  }

  std::string name_;
  int number_;
};

/// Stops where the file ended when it was opened, so that every pass over a growing log sees the same rows.
class FileStream : public Stream {
 public:
  FileStream(std::shared_ptr<Descriptor> file, std::pair<off_t, off_t> extent)
      : file_(std::move(file)), at_(extent.first), end_(std::max(extent.first, extent.second)) {}

  std::size_t read(char* out, std::size_t size) override {
    size = std::min(size, static_cast<std::size_t>(end_ - at_));
    const std::size_t got = file_->read(out, size, at_);
    if (got == 0 && size != 0)
      throw ExternalError(file_->name() + ": the file shrank while it was being read");
    at_ += static_cast<off_t>(got);
    return got;
  }

 private:
  std::shared_ptr<Descriptor> file_;
  off_t at_;
  off_t end_;
};

/// What has come out of a pipe, for whoever reads it again.
struct Pipe {
  static constexpr std::size_t kPieceBytes = std::size_t{1} << 18;

  /// False at the end.
  bool keep_piece() {
    std::string piece(kPieceBytes, '\0');
    std::size_t size = 0;
    while (!ended && size < piece.size()) {
      const std::size_t got = source->read(piece.data() + size, piece.size() - size, -1);
      ended = got == 0;
      size += got;
    }
    piece.resize(size);
    if (size > 0) pieces.push_back(std::move(piece));
    return size > 0;
  }

  std::shared_ptr<Descriptor> source;
  bool keeps_all = false;
  std::vector<std::string> pieces;
  bool ended = false;
  /// Bytes have been read that were not kept.
  bool overrun = false;
};

class PipeStream : public Stream {
 public:
  explicit PipeStream(std::shared_ptr<Pipe> pipe) : pipe_(std::move(pipe)) {
    if (pipe_->overrun) {
      throw InputError(pipe_->source->name() +
                       ": this needs a second reading, which a long pipe can't give; use a file");
    }
  }

  std::size_t read(char* out, std::size_t size) override {
    if (piece_ == pipe_->pieces.size()) {
      if (!pipe_->keeps_all && !pipe_->ended) {
        pipe_->overrun = true;
        return pipe_->source->read(out, size, -1);
      }
      if (!pipe_->keep_piece()) return 0;
    }
    const std::string& piece = pipe_->pieces[piece_];
    const std::size_t got = piece.copy(out, size, at_);
    at_ = (at_ + got) % piece.size();
    piece_ += at_ == 0 ? 1 : 0;
    return got;
  }

 private:
  std::shared_ptr<Pipe> pipe_;
  std::size_t piece_ = 0;
  std::size_t at_ = 0;
};

class PrefixedStream : public Stream {
 public:
  PrefixedStream(std::shared_ptr<const std::string> start, std::unique_ptr<Stream> rest)
      : start_(std::move(start)), rest_(std::move(rest)) {}

  std::size_t read(char* out, std::size_t size) override {
    if (at_ == start_->size()) return rest_ ? rest_->read(out, size) : 0;
    const std::size_t got = start_->copy(out, size, at_);
    at_ += got;
    return got;
  }

 private:
  std::shared_ptr<const std::string> start_;
  std::unique_ptr<Stream> rest_;
  std::size_t at_ = 0;
};

}  // namespace

bool Stream::fill(std::string& text, std::size_t size) {
  std::size_t have = text.size();
  if (have < size) text.resize(size);
  while (have < size) {
    const std::size_t got = read(text.data() + have, size - have);
    if (got == 0) break;
    have += got;
  }
  text.resize(have);
  return have >= size;
}

std::size_t MadeStream::read(char* out, std::size_t size) {
  constexpr std::size_t kSourceBytes = std::size_t{1} << 16;
  while (used_ == made_.size() && !ended_) {
    std::string piece;
    ended_ = !source_->fill(piece, kSourceBytes);
    made_ = make(piece, ended_);
    used_ = 0;
  }
  const std::size_t got = made_.copy(out, size, used_);
  used_ += got;
  return got;
}

std::unique_ptr<Stream> prefixed(std::string start, std::unique_ptr<Stream> rest) {
  return std::make_unique<PrefixedStream>(std::make_shared<std::string>(std::move(start)), std::move(rest));
}

Input memory_input(std::string bytes, std::string name) {
  return {std::move(name), [kept = std::make_shared<std::string>(std::move(bytes))] {
            return std::make_unique<PrefixedStream>(kept, nullptr);
          }};
}

Input file_input(const std::string& path, bool keep_pipe) {
  constexpr std::size_t kPipeStart = std::size_t{8} << 20;
  const std::string name = path == "-" ? "standard input" : path;
  const auto file = std::make_shared<Descriptor>(path, name);
  if (const auto extent = file->extent()) {
    return {name, [file, range = *extent] { return std::make_unique<FileStream>(file, range); }};
  }
  const auto pipe = std::make_shared<Pipe>(Pipe{file, keep_pipe});
  while (!pipe->ended && pipe->pieces.size() * Pipe::kPieceBytes < kPipeStart) pipe->keep_piece();
  return {name, [pipe] { return std::make_unique<PipeStream>(pipe); }, keep_pipe || pipe->ended};
}

}  // namespace satbo::log
