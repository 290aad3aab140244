#pragma once

#include <functional>
#include <memory>

#include "log/block_source.hpp"
#include "log/file/column_reader.hpp"
#include "log/file/evidence.hpp"
#include "log/file/table_file.hpp"

namespace satbo::log {

/// Turns a file into typed blocks. Types and spellings are first chosen from its start. The first cell that
/// doesn't suit them leads to a survey of the whole file and a fresh start, so that a clean file is read once
/// and any other is still read as if all of it had been looked at first.
class FileReader : public BlockSource {
 public:
  FileReader(std::unique_ptr<TableFile> file, rules::RuleFile rules, FileOptions options, Notices notices);

  rules::Schema schema() const override;
  void read(const std::function<void()>& start, const Consumer& consume) override;
  void fix_types() override;
  bool is_short() const override { return is_short_; }
  bool repeats() const override { return file_->repeats(); }

 private:
  struct Tally;

  bool survey(bool first_only);
  bool plan();
  /// A spreadsheet's empty margin is no field. It is read all the same, in case a cell turns up there.
  bool is_margin(const FieldPlan& plan) const;
  TableFile::Merge read_chunk(Records& records, const Consumer& consume, Tally& tally) const;
  Column read_field(Records& records, const FieldPlan& plan, Cells& cells, ColumnFacts& facts,
                    Faults& faults) const;
  void report(const Tally& tally);

  rules::RuleFile rules_;
  FileOptions options_;
  Notices notices_;
  std::unique_ptr<TableFile> file_;
  std::vector<FieldPlan> plans_;
  /// By column of the file.
  std::vector<Evidence> evidence_;
  bool is_short_ = false;
  bool is_settled_ = false;
  bool types_are_fixed_ = false;
  bool has_reported_ = false;
};

}  // namespace satbo::log
