#include "log/file/input.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <optional>
#include <vector>

#include "base/run.hpp"
#include "base/text.hpp"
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
  /// A copy in memory.
  Descriptor(Stream& bytes, std::string name)
      : name_(std::move(name)), number_(::memfd_create("log", MFD_CLOEXEC)) {
    if (number_ < 0) fail();
    try {
      constexpr std::size_t kCopyBytes = std::size_t{1} << 18;
      for (std::string piece; bytes.fill(piece, kCopyBytes) || !piece.empty();) {
        const ssize_t written = ::write(number_, piece.data(), piece.size());
        if (written < 0 && errno != EINTR) throw std::bad_alloc();
        piece.erase(0, std::max<ssize_t>(written, 0));
      }
      ::lseek(number_, 0, SEEK_SET);
    } catch (...) {
      ::close(number_);
      throw;
    }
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
      throw_if_cancelled();
      const ssize_t got = offset < 0 ? ::read(number_, out, size) : ::pread(number_, out, size, offset);
      if (got >= 0) return static_cast<std::size_t>(got);
      if (errno != EINTR) fail();
    }
  }

  /// Tells one file from any other.
  std::pair<dev_t, ino_t> identity() const {
    struct stat status {};
    if (::fstat(number_, &status) != 0) fail();
    return {status.st_dev, status.st_ino};
  }

  const std::string& name() const { return name_; }
  std::string own_path() const { return fmt::format("/proc/self/fd/{}", number_); }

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

Input regular_input(const std::string& name, const std::function<std::shared_ptr<Descriptor>()>& file,
                    std::pair<off_t, off_t> extent) {
  Input input{name, [file, extent] { return std::make_unique<FileStream>(file(), extent); }};
  if (extent.first != 0) return input;
  input.hold = [file, extent] {
    const std::shared_ptr<Descriptor> held = file();
    return HeldFile{held->own_path(), static_cast<std::size_t>(extent.second), held};
  };
  return input;
}

Input input_of(const std::shared_ptr<Descriptor>& file, bool keep_pipe) {
  constexpr std::size_t kPipeStart = std::size_t{8} << 20;
  if (const auto extent = file->extent())
    return regular_input(
        file->name(), [file] { return file; }, *extent);
  const auto pipe = std::make_shared<Pipe>(Pipe{file, keep_pipe});
  while (!pipe->ended && pipe->pieces.size() * Pipe::kPieceBytes < kPipeStart) pipe->keep_piece();
  return {file->name(), [pipe] { return std::make_unique<PipeStream>(pipe); }, keep_pipe || pipe->ended};
}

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
  return input_of(std::make_shared<Descriptor>(path, path == "-" ? "standard input" : path), keep_pipe);
}

Input resting_input(const std::string& path) {
  if (path == "-") return file_input(path, true);
  const auto first = std::make_shared<Descriptor>(path, printable(path));
  const auto extent = first->extent();
  if (!extent) return input_of(first, true);
  const auto reopen = [path, identity = first->identity()] {
    auto file = std::make_shared<Descriptor>(path, printable(path));
    if (file->identity() != identity)
      throw ExternalError(file->name() + ": the file was replaced while it was being read");
    return file;
  };
  return regular_input(first->name(), reopen, *extent);
}

Input seekable(Input input) {
  if (input.hold) return input;
  return input_of(std::make_shared<Descriptor>(*input.open(), input.name), true);
}

}  // namespace satbo::log
