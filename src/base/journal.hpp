#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace satbo {

constexpr std::size_t kMaxJournalBytes = std::size_t{1} << 30;

struct JournalContents {
  std::unordered_map<std::string, std::string> answers;
  /// How much of the text is whole. What follows is a torn last line.
  std::size_t intact_bytes = 0;
};

/// InputError if `text` is no journal, is damaged before its last line, is of a newer version, or belongs
/// to another `problem`.
JournalContents parse_journal(std::string_view text, const std::string& name, std::string_view problem);

/// Answers that were costly to get, kept on disk so that an interrupted run needn't ask again.
class Journal {
 public:
  /// Opens or creates the file, for its owner's eyes only, and locks it. `problem` is any text that changes
  /// when the answers would; only its fingerprint is stored. A file that is refused is left as it was.
  Journal(std::string path, std::string_view problem);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  std::optional<std::string> find(const std::string& question) const;
  std::size_t size() const { return answers_.size(); }

  /// On disk when these return; ExternalError if that fails. Questions and answers may hold any bytes.
  void record(const std::string& question, const std::string& answer);
  void record_all(const std::vector<std::pair<std::string, std::string>>& entries);

 private:
  void load(std::string_view problem);
  void append(std::string_view text);

  std::string path_;
  int descriptor_ = -1;
  std::size_t bytes_ = 0;
  std::unordered_map<std::string, std::string> answers_;
};

}  // namespace satbo
