#include "base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "base/run.hpp"
#include "satbo/error.hpp"

namespace satbo {
namespace {

class OpenFile {
 public:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }
  int get() const { return descriptor_; }

 private:
  int descriptor_;
};

std::atomic<const char*> unfinished_file = nullptr;

/// A new file beside another, which is removed unless it takes that one's place.
class DraftFile {
 public:
  explicit DraftFile(std::string target)
      : target_(std::move(target)),
        path_(fmt::format("{}.{}.tmp", target_, ::gettid())),
        file_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)),
        exists_(file_.get() >= 0) {
    if (exists_) unfinished_file = path_.c_str();
  }
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile() {
    if (exists_) ::unlink(path_.c_str());
    unfinished_file = nullptr;
  }

  int descriptor() const { return file_.get(); }
  bool publish() {
    exists_ = ::fsync(file_.get()) != 0 || ::rename(path_.c_str(), target_.c_str()) != 0;
    return !exists_;
  }

 private:
  std::string target_;
  std::string path_;
  OpenFile file_;
  bool exists_;
};

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    throw_if_cancelled();
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

std::string failure(std::string_view verb, const std::string& path) {
  return fmt::format("{}: cannot {}: {}", path, verb, std::strerror(errno));
}

}  // namespace

std::string read_file(const std::string& path, std::size_t max_bytes) {
  const OpenFile file(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) throw InputError(failure("read", path));
  std::string content;
  std::array<char, 1 << 16> buffer{};
  while (true) {
    throw_if_cancelled();
    const ssize_t size = ::read(file.get(), buffer.data(), buffer.size());
    if (size == 0) break;
    if (size < 0 && errno != EINTR) throw InputError(failure("read", path));
    if (size > 0) content.append(buffer.data(), static_cast<std::size_t>(size));
    if (content.size() > max_bytes) {
      throw InputError(fmt::format("{}: the file is over the limit of {} MiB", path, max_bytes >> 20));
    }
  }
  return content;
}

void write_file(const std::string& path, std::string_view content) {
  if (path == "-") return write_output(content);
  struct stat existing {};
  const bool exists = ::stat(path.c_str(), &existing) == 0;
  if (exists && !S_ISREG(existing.st_mode)) {  // A device or a pipe can't be replaced.
    const OpenFile file(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (file.get() < 0) throw InputError(failure("write", path));
    if (!write_all(file.get(), content)) throw ExternalError(failure("write", path));
    return;
  }
  throw_if_cancelled();
  DraftFile draft(exists ? std::filesystem::canonical(path).string() : path);
  if (draft.descriptor() < 0 && errno == ENOSPC) throw ExternalError(failure("write", path));
  if (draft.descriptor() < 0) throw InputError(failure("write", path));
  if (exists) ::fchmod(draft.descriptor(), existing.st_mode & 0777);
  if (!write_all(draft.descriptor(), content) || !draft.publish())
    throw ExternalError(failure("write", path));
}

void remove_unfinished_file() {
  if (const char* path = unfinished_file) ::unlink(path);
}

void write_output(std::string_view content) {
  if (!write_all(STDOUT_FILENO, content)) throw ExternalError(failure("write", "standard output"));
}

}  // namespace satbo
