#include <fmt/core.h>

#include "importers/gorules/nodes.hpp"

namespace satbo::importers {

IdLines::IdLines(const rules::Source& source) {
  const std::string_view text = source.text;
  std::size_t line = 1;
  std::size_t counted = 0;
  for (std::size_t at = text.find("id\""); at != std::string_view::npos; at = text.find("id\"", at + 1)) {
    if (!text.substr(0, at).ends_with('"') && !text.substr(0, at).ends_with("\"_")) continue;
    Scanner after(text.substr(at + 3), {});
    if (!after.accept(":") || !after.accept("\"")) continue;
    line += source.lines_between(std::exchange(counted, at), at);
    lines_.emplace(after.rest().substr(0, after.rest().find('"')), line);
  }
}

std::size_t IdLines::line_of(const std::string& id, std::size_t near) const {
  const auto distance = [&](std::size_t line) { return std::max(line, near) - std::min(line, near); };
  std::optional<std::size_t> best;
  for (auto [entry, end] = lines_.equal_range(id); entry != end; ++entry) {
    if (!best || distance(entry->second) < distance(*best)) best = entry->second;
  }
  return best.value_or(near);
}

const Json& part_of(const Json& object, const char* key) {
  static const Json none;
  return object.is_object() && object.contains(key) ? object[key] : none;
}

std::string text_in(const Json& object, const char* key) {
  const Json& part = part_of(object, key);
  if (!part.is_null() && !part.is_string()) throw Refusal(fmt::format("'{}' must be text", key));
  return part.is_null() ? "" : part.get<std::string>();
}

const Json& array_in(const Json& object, const char* key) {
  const Json& part = part_of(object, key);
  if (!part.is_null() && !part.is_array()) throw Refusal(fmt::format("'{}' must be an array", key));
  return part;
}

}  // namespace satbo::importers
