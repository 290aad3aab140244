#include "log/folder/joint_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/limits.hpp"

namespace satbo::log {

std::vector<std::optional<std::size_t>> JointLayout::match(const std::vector<std::string>& names) const {
  std::vector<std::optional<std::size_t>> found(names.size());
  std::vector<bool> taken(layout_.columns.size());
  for (const bool is_exact : {true, false}) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      auto [at, end] =
          is_exact ? by_name_.equal_range(names[i]) : by_bare_name_.equal_range(bare_name(names[i]));
      while (at != end && taken[at->second]) ++at;
      if (found[i] || at == end) continue;
      found[i] = at->second;
      taken[at->second] = true;
    }
  }
  return found;
}

std::size_t JointLayout::add_column(const std::string& name) {
  const std::size_t column = layout_.columns.size();
  layout_.columns.push_back({name});
  layout_.width = layout_.columns.size();
  rows_seen_.push_back(0);
  by_name_.emplace(name, column);
  if (const std::string bare = bare_name(name); !bare.empty()) by_bare_name_.emplace(bare, column);
  return column;
}

void JointLayout::add_habits(const Layout& own) {
  // The delimiter only tells whether 1.234 is in doubt, which it is if any file makes it so.
  if (own.delimiter != 0 && (layout_.delimiter == 0 || layout_.delimiter == ','))
    layout_.delimiter = own.delimiter;
  layout_.stores_numbers = layout_.stores_numbers || own.stores_numbers;
  layout_.counts_from_1904 =
      own.counts_from_1904 && (layout_.counts_from_1904 || layout_.places.files.size() == 1);
  layout_.nests = layout_.nests || own.nests;
  layout_.header_is_legacy = layout_.header_is_legacy || own.header_is_legacy;
  layout_.has_na_among_figures = layout_.has_na_among_figures || own.has_na_among_figures;
}

std::vector<ColumnOrigin> JointLayout::add(const Layout& own, const ListedFile& file) {
  std::vector<std::string> names;
  names.reserve(own.columns.size());
  for (const Layout::Column& column : own.columns) names.push_back(column.name);
  std::vector<std::optional<std::size_t>> found = match(names);

  std::size_t named = 0;
  std::size_t shared = 0;
  for (std::size_t i = 0; i < names.size(); ++i) {
    named += names[i].empty() ? 0 : 1;
    shared += !names[i].empty() && found[i] ? 1 : 0;
  }
  if (layout_.places.files.empty()) {
    first_width_ = named;
    layout_.rule_texts = own.rule_texts;
  } else if (shared * 2 <= std::min(named, first_width_) && std::max(named, first_width_) > 0) {
    throw InputError(
        fmt::format("{}: this is another table than {}, with {} in common; move one of them away, or name "
                    "the log's files",
                    printable(file.path), layout_.places.files[0].name, count_of(shared, "column")));
  }
  layout_.places.files.push_back({file.short_name, own.places.unit});
  add_habits(own);

  std::vector<ColumnOrigin> origins(layout_.columns.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::size_t column = found[i] ? *found[i] : add_column(names[i]);
    origins.resize(layout_.columns.size());
    origins[column].column = i;
    if (own.rows_seen <= rows_seen_[column]) continue;
    rows_seen_[column] = own.rows_seen;
    layout_.columns[column].holds_two_capitals = own.columns[i].holds_two_capitals;
  }
  for (const auto& [key, value] : file.partitions) {
    const std::optional<std::size_t> known = match({key})[0];
    const std::size_t column = known ? *known : add_column(key);
    origins.resize(layout_.columns.size());
    origins[column].constant = value + std::string(Chunk::kPadding, '\0');
  }
  if (layout_.columns.size() > kMaxColumns)
    throw InputError(
        fmt::format("{}: over the limit of {} columns", printable(file.path), with_commas(kMaxColumns)));
  return origins;
}

}  // namespace satbo::log
