#include "log/folder/listing.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <set>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

namespace fs = std::filesystem;

/// What systems, editors and export jobs leave beside the data. Anything else is read, or is an error.
bool is_stray(const std::string& file_name) {
  static constexpr std::array<std::string_view, 4> kStarts{".", "_", "~$", "readme"};
  static constexpr std::array<std::string_view, 18> kEnds{
      "thumbs.db", "desktop.ini", "manifest", "manifest.json", "$folder$", "sha256sums",
      ".crc",      ".md5",        ".sha1",    ".sha256",       ".sig",     ".md",
      ".html",     ".rules",      ".sarif",   ".bak",          ".tmp",     "~"};
  const std::string name = to_lower(file_name);
  return std::ranges::any_of(kStarts, [&](std::string_view start) { return name.starts_with(start); }) ||
         std::ranges::any_of(kEnds, [&](std::string_view end) { return name.ends_with(end); });
}

/// Hive writes what a folder's name can't hold as %2F and the like.
std::string unescaped(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = 0;
    const char* const digits = text.data() + i + 1;
    const bool is_escape = text[i] == '%' && i + 2 < text.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2 && byte != 0;
    plain += is_escape ? static_cast<char>(byte) : text[i];
    i += is_escape ? 2 : 0;
  }
  repair_legacy_lines(plain);
  return is_utf8(plain) ? plain : printable(text);
}

using Partitions = std::vector<std::pair<std::string, std::string>>;

/// False unless the folder is named as a partition.
bool add_partition(const std::string& folder_name, Partitions& partitions) {
  const std::size_t equals = folder_name.find('=');
  if (equals == 0 || equals == std::string::npos) return false;
  const std::string key = unescaped(folder_name.substr(0, equals));
  const std::string value = unescaped(folder_name.substr(equals + 1));
  std::erase_if(partitions, [&](const auto& outer) { return outer.first == key; });
  partitions.emplace_back(key, value == "__HIVE_DEFAULT_PARTITION__" ? "" : value);
  return true;
}

/// Those that the path ends in. One further up is more likely to be some job's folder than a part of the log.
Partitions partitions_ending(const fs::path& folder) {
  Partitions partitions;
  for (const fs::path& step : folder) {
    if (!step.empty() && !add_partition(step, partitions)) partitions.clear();
  }
  return partitions;
}

class Lister {
 public:
  explicit Lister(const std::vector<std::string>& paths) : shortens_(paths.size() == 1) {
    for (const std::string& path : paths) {
      root_ = path;
      struct stat status {};
      const bool exists = path != "-" && ::stat(path.c_str(), &status) == 0;
      if (!exists || !S_ISDIR(status.st_mode)) {
        if (path == "-" && std::ranges::count(paths, "-") > 1)
          throw InputError("standard input is named twice");
        if (!exists || is_new(status, printable(path)))
          add_file(path, printable(path), status, partitions_ending(root_.parent_path()));
        continue;
      }
      const std::size_t before = listing.files.size() + listing.repeats.size();
      if (is_new(status, printable(path))) add_folder(path, partitions_ending(root_));
      if (listing.files.size() + listing.repeats.size() == before)
        throw InputError(printable(path) + ": the folder holds no file of data");
    }
  }

  Listing listing;

 private:
  bool is_new(const struct stat& status, const std::string& name) {
    if (seen_.emplace(status.st_dev, status.st_ino).second) return true;
    listing.repeats.push_back(name);
    return false;
  }

  void add_file(const std::string& path, std::string name, const struct stat& status, Partitions partitions) {
    listing.files.push_back(
        {path, std::move(name), static_cast<std::size_t>(status.st_size), std::move(partitions)});
  }

  static std::vector<fs::path> entries_of(const fs::path& folder) {
    std::vector<fs::path> entries;
    std::error_code error;
    for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator();
         at.increment(error))
      entries.push_back(at->path());
    if (error)
      throw InputError(fmt::format("{}: cannot read: {}", printable(folder.string()), error.message()));
    std::ranges::sort(entries, [](const fs::path& left, const fs::path& right) {
      return ::strverscmp(left.c_str(), right.c_str()) < 0;
    });
    return entries;
  }

  void add_folder(const fs::path& folder, const Partitions& partitions) {
    for (const fs::path& entry : entries_of(folder)) {
      const std::string own_name = entry.filename();
      if (own_name == "_delta_log" || own_name == ".hoodie") {
        throw InputError(fmt::format(
            "{}: this is a {} table, whose files also hold rows that were deleted or replaced; export it as "
            "plain Parquet",
            printable(folder.string()), own_name == ".hoodie" ? "Hudi" : "Delta Lake"));
      }
      const std::string name = printable((shortens_ ? entry.lexically_relative(root_) : entry).string());
      struct stat status {};
      const bool exists = ::stat(entry.c_str(), &status) == 0;
      const bool is_folder = exists && S_ISDIR(status.st_mode);
      Partitions inner = partitions;
      const bool is_partition = is_folder && add_partition(own_name, inner);
      if ((!is_partition && is_stray(own_name)) || (exists && !is_folder && !S_ISREG(status.st_mode))) {
        listing.strays.push_back(name);
      } else if (exists && !is_new(status, name)) {
        continue;
      } else if (is_folder) {
        add_folder(entry, inner);
      } else {
        add_file(entry, name, status, partitions);
      }
    }
  }

  bool shortens_;
  fs::path root_;
  std::set<std::pair<dev_t, ino_t>> seen_;
};

}  // namespace

Listing list_files(const std::vector<std::string>& paths) {
  return Lister(paths).listing;
}

bool is_data_in_folder(const std::string& file, const std::string& folder) {
  std::error_code absent;
  if (!fs::exists(file, absent) || !fs::is_directory(folder, absent)) return false;
  return std::ranges::any_of(list_files({folder}).files, [&](const ListedFile& listed) {
    return fs::equivalent(file, listed.path, absent);
  });
}

}  // namespace satbo::log
