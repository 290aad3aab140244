#pragma once

#include <functional>
#include <memory>

#include "log/file/column_reader.hpp"
#include "log/file/evidence.hpp"
#include "log/file/table_file.hpp"
#include "log/pipeline.hpp"

namespace satbo::log {

/// Turns a file into typed blocks. Types and spellings are first chosen from its start. The first cell that
/// doesn't suit them leads to a survey of the whole file and a fresh start, so that a clean file is read once
/// and any other is still read as if all of it had been looked at first.
class FileReader {
 public:
  /// Runs in parallel, before the block has its row numbers; they are there when the commit runs.
  using Consumer = std::function<Commit(const std::shared_ptr<Block>&)>;

  FileReader(Input input, rules::RuleFile rules, FileOptions options, Notices notices);

  /// Whether the file is so short that streaming it would save nothing.
  bool is_short() const { return is_short_; }
  /// Whether a reading can come before the one that counts, and none has yet.
  bool can_rehearse() const { return file_.repeats() && !has_reported_; }

  /// Fixes the types, which a reading could otherwise change, at the widest that suit.
  void fix_types();
  /// After a reading, undeclared numbers have their scales.
  rules::Schema schema() const;
  /// The fields of schema() that are nothing but a spreadsheet's empty margin.
  std::vector<bool> margins() const;

  /// `start` is called before the first block, and again whenever the reading starts over.
  void read(const std::function<void()>& start, const Consumer& consume);

 private:
  struct Tally;

  bool survey(bool first_only);
  bool plan();
  TableFile::Merge read_chunk(Records& records, const Consumer& consume, Tally& tally) const;
  void report(const Tally& tally);

  rules::RuleFile rules_;
  FileOptions options_;
  Notices notices_;
  TableFile file_;
  std::vector<FieldPlan> plans_;
  /// By column of the file.
  std::vector<Evidence> evidence_;
  bool is_short_ = false;
  bool is_settled_ = false;
  bool types_are_fixed_ = false;
  bool has_reported_ = false;
};

}  // namespace satbo::log
