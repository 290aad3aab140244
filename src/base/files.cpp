#include "base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>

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

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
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
  while (const ssize_t size = ::read(file.get(), buffer.data(), buffer.size())) {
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
  const std::string target = exists ? std::filesystem::canonical(path).string() : path;
  const std::string draft = fmt::format("{}.{}.tmp", target, ::getpid());
  const OpenFile file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.get() < 0 && errno == ENOSPC) throw ExternalError(failure("write", path));
  if (file.get() < 0) throw InputError(failure("write", path));
  if (exists) ::fchmod(file.get(), existing.st_mode & 0777);
  if (!write_all(file.get(), content) || ::fsync(file.get()) != 0 ||
      ::rename(draft.c_str(), target.c_str()) != 0) {
    const std::string message = failure("write", path);
    ::unlink(draft.c_str());
    throw ExternalError(message);
  }
}

void write_output(std::string_view content) {
  if (!write_all(STDOUT_FILENO, content)) throw ExternalError(failure("write", "standard output"));
}

}  // namespace satbo
