#pragma once

#include <optional>

#include "log/file/input.hpp"
#include "log/file/json_document.hpp"
#include "log/file/table_file.hpp"

namespace satbo::log {

/// A file of CSV or JSON.
class TextFile final : public TableFile {
 public:
  /// `usual_code_page` is what longer files of the same log were found to be in, if not UTF-8.
  TextFile(Input input, const rules::RuleFile& rules, FileOptions options,
           const std::string& usual_code_page = {});

  /// What it was guessed to be in; empty for UTF-8.
  const std::string& code_page() const { return code_page_; }

  Pieces pieces() override;
  std::string locate(Count line) const override;

 private:
  /// Sets the option, where it is left open, and returns what to tell the user.
  std::string settle_encoding(const rules::RuleFile& rules, const std::string& usual_code_page);
  std::unique_ptr<Stream> open() const;
  void find_json_layout(std::string_view start, const rules::RuleFile& rules);
  void find_json_keys(const rules::RuleFile& rules);
  std::unique_ptr<Records> records_of(Chunk& chunk) const;

  Input input_;
  FileOptions options_;
  std::string code_page_;
  std::optional<JsonDocument> document_;
};

}  // namespace satbo::log
