#include "log/folder/file_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/field_plan.hpp"
#include "log/folder/joint_layout.hpp"

namespace satbo::log {
namespace {

std::string some_of(std::vector<std::string> names, std::size_t most = 3) {
  if (const std::size_t count = names.size(); count > most) {
    names.resize(most - 1);
    return fmt::format("{} and {} more", join(names, ", "), with_commas(count - most + 1));
  }
  return join(names, ", ");
}

/// Notes that several files have in common are given once, with those files.
class SharedNotes {
 public:
  void add(const std::string& note, const std::string& file) {
    std::vector<std::string>& files = files_[note];
    if (files.empty()) order_.push_back(note);
    files.push_back(file);
  }

  void append_to(std::vector<std::string>& notes, std::size_t all_files) const {
    constexpr std::size_t kMostNotes = 12;
    for (std::size_t i = 0; i < std::min(order_.size(), kMostNotes); ++i) {
      const std::vector<std::string>& files = files_.at(order_[i]);
      notes.push_back(files.size() == all_files ? order_[i]
                                                : fmt::format("{} in {}", order_[i], some_of(files)));
    }
    if (order_.size() > kMostNotes)
      notes.push_back(fmt::format("and {} more alike", order_.size() - kMostNotes));
  }

 private:
  std::vector<std::string> order_;
  std::map<std::string, std::vector<std::string>> files_;
};

class FileSet final : public TableFile {
 public:
  FileSet(const std::string& name, const Listing& listing, const FileOpener& open,
          const rules::RuleFile& rules, const FileOptions& options)
      : TableFile(name, true, options.threads) {
    std::vector<std::unique_ptr<TableFile>> files = open_longest_first(listing.files, open);
    JointLayout joint;
    std::vector<std::string> empty;
    for (std::size_t i = 0; i < files.size(); ++i) {
      if (files[i] == nullptr) {
        empty.push_back(listing.files[i].short_name);
        continue;
      }
      std::vector<ColumnOrigin> origins = joint.add(files[i]->layout(), listing.files[i]);
      members_.push_back({std::move(files[i]), std::move(origins)});
    }
    if (members_.empty()) throw InputError(name + ": every file is empty");
    layout_ = joint.layout();
    for (Member& member : members_) member.origins.resize(layout_.columns.size());

    std::vector<std::string>& notes = layout_.notes;
    // More names than these would hide the other notes; --list-files gives them all.
    const std::size_t most = options.list_files ? SIZE_MAX : 5;
    if (!listing.strays.empty())
      notes.push_back(fmt::format("left out {} as no data", some_of(listing.strays, most)));
    if (!empty.empty()) notes.push_back(fmt::format("left out {} as empty", some_of(empty, most)));
    if (!listing.repeats.empty())
      notes.push_back(fmt::format("left out {} as read already", some_of(listing.repeats, most)));
    note_unpacked_copies();
    note_absent_columns(rules, options);
    SharedNotes own;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      for (const std::string& note : members_[i].file->layout().notes) own.add(note, short_name(i));
    }
    own.append_to(notes, members_.size());
  }

  Pieces pieces() override {
    return [this, index = std::size_t{0}, next = Pieces()]() mutable {
      Member& member = members_[index];
      if (!next) {
        mark_named_columns(member);
        next = member.file->pieces();
      }
      Piece piece = next();
      piece.read = [&member, read = std::move(piece.read)] {
        std::unique_ptr<Records> records = read();
        records->origins = &member.origins;
        return records;
      };
      if (piece.first_line) *piece.first_line += index * Places::kLinesOfFile;
      if (piece.ends_file) {
        next = nullptr;
        piece.ends_log = ++index == members_.size();
      }
      return piece;
    };
  }

  std::string locate(Count line) const override {
    return members_[line / Places::kLinesOfFile].file->locate(line % Places::kLinesOfFile);
  }

 private:
  struct Member {
    std::unique_ptr<TableFile> file;
    std::vector<ColumnOrigin> origins;
  };

  /// A long file shows its code page better, and the short ones can then follow it. An empty one stays null.
  static std::vector<std::unique_ptr<TableFile>> open_longest_first(const std::vector<ListedFile>& listed,
                                                                    const FileOpener& open) {
    std::vector<std::size_t> order(listed.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return listed[i].size; });
    std::vector<std::unique_ptr<TableFile>> files(listed.size());
    for (const std::size_t i : order) {
      try {
        files[i] = open(listed[i]);
      } catch (const EmptyFile&) {
        files[i] = nullptr;
      }
    }
    return files;
  }

  const std::string& short_name(std::size_t member) const { return layout_.places.files[member].name; }

  void mark_named_columns(Member& member) const {
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      if (const std::optional<std::size_t> own = member.origins[i].column)
        member.file->layout().columns[*own].is_named = layout_.columns[i].is_named;
    }
  }

  void note_unpacked_copies() {
    std::set<std::string> names;
    for (const Places::File& file : layout_.places.files) names.insert(file.name);
    std::vector<std::string> copies;
    std::ranges::copy_if(names, std::back_inserter(copies), [&](const std::string& name) {
      return names.contains(name + ".gz") || names.contains(name + ".zst");
    });
    if (!copies.empty())
      layout_.notes.push_back(
          fmt::format("read {} both plain and compressed, so rows may count twice", some_of(copies)));
  }

  /// A rule passes over a missing value, so the columns that the rules name come first.
  void note_absent_columns(const rules::RuleFile& rules, const FileOptions& options) {
    std::set<std::string> used;
    for (const std::string& field : unmatched_names({}, rules)) used.insert(bare_name(field));
    SharedNotes notes;
    for (const bool is_used : {true, false}) {
      for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
        const std::string& name = layout_.columns[i].name;
        if (name.empty() || used.contains(bare_name(name)) != is_used ||
            (!is_used && options.named_fields_only))
          continue;
        for (std::size_t member = 0; member < members_.size(); ++member) {
          const ColumnOrigin& origin = members_[member].origins[i];
          if (!origin.column && origin.constant.empty())
            notes.add(fmt::format("read {} as missing, having no such column,", printable(name)),
                      short_name(member));
        }
      }
    }
    notes.append_to(layout_.notes, members_.size());
  }

  std::vector<Member> members_;
};

}  // namespace

std::unique_ptr<TableFile> join_files(const std::string& name, const Listing& listing, const FileOpener& open,
                                      const rules::RuleFile& rules, const FileOptions& options) {
  return std::make_unique<FileSet>(name, listing, open, rules, options);
}

}  // namespace satbo::log
