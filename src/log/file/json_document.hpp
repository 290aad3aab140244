#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>

#include "log/file/input.hpp"
#include "log/file/remarks.hpp"

// JSON that is not one row a line: an array, an API's reply with the array under a key, or objects that are
// spread over lines. It is turned into JSON Lines as it is read.
namespace satbo::log {

struct JsonDocument {
  /// The depth of the array that holds the rows, and the keys that lead to it. 0 if they stand in none.
  std::size_t depth = 0;
  std::string path;
};

/// Where the rows are, by where the rules' `bare_names` are; nothing for JSON Lines. `start` is the file's
/// first lines, and `text` is all of it, of which up to `most_bytes` are read. Throws FatalFault.
std::optional<JsonDocument> find_json_rows(std::string_view start, Stream& text, std::size_t most_bytes,
                                           const std::set<std::string>& bare_names);

/// A line for each row. A fault in the brackets is an InputError that starts with `name` and its line.
std::unique_ptr<Stream> as_json_lines(std::unique_ptr<Stream> text, JsonDocument document, std::string name);

/// The line on which that row starts, both from 0.
Count line_of_json_row(Stream& text, JsonDocument document, Count row);

}  // namespace satbo::log
