// A header line, "satbo-journal VERSION FINGERPRINT", then a line an answer: checksum, question and answer
// between tabs. Lines are only appended, so a crash can damage none but the last.
#include "base/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <filesystem>

#include "base/files.hpp"
#include "satbo/error.hpp"

namespace satbo {
namespace {

constexpr std::string_view kJournalMagic = "satbo-journal ";
constexpr unsigned kJournalVersion = 1;
constexpr std::size_t kDigestLength = 16;
constexpr std::string_view kEscaped = "\\\t\n\r";
constexpr std::string_view kEscapes = "\\tnr";

/// FNV-1a: it guards against accidents, not forgery.
std::string digest(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3ULL;
  return fmt::format("{:016x}", hash);
}

std::string journal_header(std::string_view problem) {
  return fmt::format("{}{} {}\n", kJournalMagic, kJournalVersion, digest(problem));
}

std::string escape_field(std::string_view field) {
  std::string text;
  for (const char byte : field) {
    const std::size_t special = kEscaped.find(byte);
    if (special != std::string_view::npos) text += '\\';
    text += special == std::string_view::npos ? byte : kEscapes[special];
  }
  return text;
}

std::string unescape_field(std::string_view text) {
  std::string field;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool escape = text[at] == '\\' && at + 1 < text.size();
    const std::size_t special = escape ? kEscapes.find(text[++at]) : std::string_view::npos;
    field += special == std::string_view::npos ? text[at] : kEscaped[special];
  }
  return field;
}

[[noreturn]] void refuse_header(std::string_view text, const std::string& name) {
  unsigned version = 0;
  if (text.starts_with(kJournalMagic)) {
    std::from_chars(text.data() + kJournalMagic.size(), text.data() + text.size(), version);
  }
  if (version == 0) throw InputError(name + ":1: this is not a satbo journal; name a new file");
  if (version > kJournalVersion) {
    throw InputError(fmt::format("{}:1: the journal has version {}, and this satbo reads up to version {}",
                                 name, version, kJournalVersion));
  }
  throw InputError(name + ":1: the journal belongs to another problem; name a new file");
}

bool read_entry(std::string_view line, JournalContents& contents) {
  if (line.size() <= kDigestLength || line[kDigestLength] != '\t') return false;
  const std::string_view body = line.substr(kDigestLength + 1);
  const std::size_t tab = body.find('\t');
  if (tab == std::string_view::npos || !line.starts_with(digest(body))) return false;
  contents.answers[unescape_field(body.substr(0, tab))] = unescape_field(body.substr(tab + 1));
  return true;
}

/// A new file's name is durable only once its folder is. Not every file system can do that.
void sync_folder_of(const std::string& path) {
  const std::string folder = std::filesystem::absolute(path).parent_path();
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

std::string journal_failure(const std::string& path) {
  return fmt::format("{}: cannot write the journal: {}", path, std::strerror(errno));
}

}  // namespace

JournalContents parse_journal(std::string_view text, const std::string& name, std::string_view problem) {
  const std::string header = journal_header(problem);
  JournalContents contents;
  if (text.size() < header.size() && header.starts_with(text)) return contents;
  if (!text.starts_with(header)) refuse_header(text, name);
  contents.intact_bytes = header.size();
  for (std::size_t line = 2;; ++line) {
    const std::size_t end = text.find('\n', contents.intact_bytes);
    if (end == std::string_view::npos) return contents;
    if (!read_entry(text.substr(contents.intact_bytes, end - contents.intact_bytes), contents)) {
      if (end + 1 == text.size()) return contents;
      throw InputError(
          fmt::format("{}:{}: the line is damaged; delete it to ask its question again", name, line));
    }
    contents.intact_bytes = end + 1;
  }
}

Journal::Journal(std::string path, std::string_view problem) : path_(std::move(path)) {
  if (path_ == "-") throw InputError("a journal must be a file, not '-'");
  descriptor_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
  if (descriptor_ < 0 && errno == ENOSPC) throw ExternalError(journal_failure(path_));
  if (descriptor_ < 0) throw InputError(journal_failure(path_));
  try {
    load(problem);
  } catch (...) {
    ::close(descriptor_);
    throw;
  }
}

Journal::~Journal() {
  ::close(descriptor_);
}

void Journal::load(std::string_view problem) {
  struct stat file {};
  if (::fstat(descriptor_, &file) != 0 || !S_ISREG(file.st_mode)) {
    throw InputError(path_ + ": a journal must be a regular file");
  }
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(path_ + ": another run is using this journal");
  }
  JournalContents contents = parse_journal(read_file(path_, kMaxJournalBytes), path_, problem);
  answers_ = std::move(contents.answers);
  bytes_ = contents.intact_bytes;
  if (::ftruncate(descriptor_, static_cast<off_t>(bytes_)) != 0) throw ExternalError(journal_failure(path_));
  if (bytes_ > 0) return;
  append(journal_header(problem));
  sync_folder_of(path_);
}

std::optional<std::string> Journal::find(const std::string& question) const {
  const auto found = answers_.find(question);
  return found == answers_.end() ? std::nullopt : std::optional(found->second);
}

void Journal::record(const std::string& question, const std::string& answer) {
  record_all({{question, answer}});
}

void Journal::record_all(const std::vector<std::pair<std::string, std::string>>& entries) {
  std::string lines;
  for (const auto& [question, answer] : entries) {
    const std::string body = escape_field(question) + '\t' + escape_field(answer);
    lines += fmt::format("{}\t{}\n", digest(body), body);
  }
  append(lines);
  for (const auto& [question, answer] : entries) answers_[question] = answer;
}

void Journal::append(std::string_view text) {
  if (bytes_ + text.size() > kMaxJournalBytes) {
    throw ExternalError(
        fmt::format("{}: the journal is at its limit of {} MiB", path_, kMaxJournalBytes >> 20));
  }
  for (std::size_t done = 0; done < text.size();) {
    const ssize_t written =
        ::pwrite(descriptor_, text.data() + done, text.size() - done, static_cast<off_t>(bytes_ + done));
    if (written < 0 && errno != EINTR) throw ExternalError(journal_failure(path_));
    if (written > 0) done += static_cast<std::size_t>(written);
  }
  if (::fsync(descriptor_) != 0) throw ExternalError(journal_failure(path_));
  bytes_ += text.size();
}

}  // namespace satbo
