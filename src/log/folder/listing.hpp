#pragma once

#include <string>
#include <utility>
#include <vector>

namespace satbo::log {

struct ListedFile {
  std::string path;
  /// For notes: the path within the folder, if the log is one folder.
  std::string short_name;
  std::size_t size = 0;
  /// The keys and values of the folders on its way that are named as in day=2024-01-31. Empty for no value.
  std::vector<std::pair<std::string, std::string>> partitions;
};

struct Listing {
  std::vector<ListedFile> files;
  /// What the folders hold that is no data, by its short name.
  std::vector<std::string> strays;
  /// Second names of files that are listed already.
  std::vector<std::string> repeats;
};

/// The paths in their order, each folder replaced by all the files below it, by name and with day2 before
/// day10. InputError if a folder holds no data.
Listing list_files(const std::vector<std::string>& paths);

/// Whether the file would be read as part of that folder's log, so that no output may take its place.
bool is_data_in_folder(const std::string& file, const std::string& folder);

}  // namespace satbo::log
