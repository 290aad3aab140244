#pragma once

#include <functional>
#include <optional>

#include "log/file/input.hpp"
#include "log/file/json_document.hpp"
#include "log/file/records.hpp"

namespace satbo::log {

/// A CSV or JSON file whose layout is known, and whose records can be gone through in parallel.
class TableFile {
 public:
  /// Runs alone and in the file's order, and is told the line, from 0, on which its chunk starts.
  using Merge = std::function<void(Count first_line)>;

  TableFile(Input input, const rules::RuleFile& rules, FileOptions options);

  const std::string& name() const { return input_.name; }
  bool repeats() const { return input_.repeats; }
  Layout& layout() { return layout_; }
  const Layout& layout() const { return layout_; }

  /// Gives `work` the records of each chunk, or of the first alone. A FatalFault becomes an InputError with
  /// its line. Returns whether the file's end was reached.
  bool pass(const std::function<Merge(Records&)>& work, bool first_only = false) const;

  [[noreturn]] void fail(Count line, std::string_view cause) const;

 private:
  /// Sets the option, where it is left open, and returns what to tell the user.
  std::string settle_encoding(const rules::RuleFile& rules);
  std::unique_ptr<Stream> open() const;
  void find_json_layout(std::string_view start, const rules::RuleFile& rules);
  void find_json_keys(const rules::RuleFile& rules);
  std::unique_ptr<Records> records_of(Chunk& chunk) const;

  Input input_;
  FileOptions options_;
  Layout layout_;
  std::optional<JsonDocument> document_;
};

}  // namespace satbo::log
