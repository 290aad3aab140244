#include "log/file/json_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/json_walk.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

using Event = JsonWalk::Event;

constexpr std::size_t kJsonPieceBytes = std::size_t{1} << 16;

/// Which of the rules' names stand at the top of the documents, and which in each of their arrays of objects.
class ArraySurvey {
 public:
  struct Array {
    std::size_t depth = 0;
    std::size_t objects = 0;
    std::set<std::string> names;
  };

  explicit ArraySurvey(const std::set<std::string>& names) : names_(names) {}

  void step(char byte) {
    constexpr std::size_t kObjectsLookedAt = 200;
    constexpr std::size_t kMostArrays = 1'000;
    const Event event = walk.step(byte);
    if (event == Event::Open && walk.depth() == 1) ++documents;
    if (array_depth_ == 0 && event == Event::Open && byte == '[') {
      array_depth_ = walk.depth();
      array_ = arrays.size() < kMostArrays ? &arrays[walk.path()] : nullptr;
      if (array_ != nullptr) array_->depth = array_depth_;
    } else if (array_depth_ == 0 && event == Event::Key) {
      note(walk.path(), top_names);
    } else if (walk.depth() < array_depth_) {
      array_depth_ = 0;
    } else if (array_depth_ != 0 && array_ != nullptr) {
      if (event == Event::Open && byte == '{' && walk.depth() == array_depth_ + 1) ++array_->objects;
      if (event == Event::Key && array_->objects <= kObjectsLookedAt)
        note(walk.path(array_depth_), array_->names);
    }
  }

  JsonWalk walk;
  std::size_t documents = 0;
  std::set<std::string> top_names;
  std::map<std::string, Array> arrays;

 private:
  void note(const std::string& path, std::set<std::string>& found) const {
    if (std::string name = bare_name(path); names_.contains(name)) found.insert(std::move(name));
  }

  const std::set<std::string>& names_;
  std::size_t array_depth_ = 0;
  Array* array_ = nullptr;
};

std::optional<JsonDocument> choose_array(const ArraySurvey& survey) {
  std::vector<std::string> best;
  std::size_t most = 0;
  for (const auto& [path, array] : survey.arrays) {
    if (array.objects == 0 || array.names.size() < most) continue;
    if (array.names.size() > most) best.clear();
    most = array.names.size();
    best.push_back(path);
  }
  // Many documents are rows themselves, unless only their arrays have the rules' names.
  const bool top_wins =
      survey.documents > 1 ? most == 0 || !survey.top_names.empty() : survey.top_names.size() > most;
  if (best.empty() || top_wins) return std::nullopt;
  if (best.size() > 1) {
    throw FatalFault{
        0, fmt::format("the rows may be under {} or {}; take out those that are meant, as with jq -c '.{}[]'",
                       shown(best[0]), shown(best[1]), printable(best[0]))};
  }
  return JsonDocument{survey.arrays.at(best[0]).depth, best[0]};
}

/// Whether the first object ends on its line, or is a broken one that others follow.
bool has_an_object_a_line(std::string_view start) {
  const std::string_view first = trim(start.substr(0, start.find_first_of("\r\n")));
  const std::string_view rest = trim(start.substr(first.size()));
  return !rest.empty() && (rest[0] == '{' || first.ends_with('}')) && !first.ends_with('[') &&
         !first.ends_with(':') && std::ranges::count(first, '[') <= std::ranges::count(first, ']');
}

/// Copies the rows without their white space, and puts a line end after each.
class RowCutter {
 public:
  explicit RowCutter(JsonDocument document)
      : document_(std::move(document)), in_rows_(document_.depth == 0) {}

  void step(char byte, std::string& out) {
    const Event event = walk.step(byte);
    if (!in_rows_) {
      in_rows_ = event == Event::Open && byte == '[' && walk.depth() == document_.depth &&
                 walk.path() == document_.path;
      const bool is_stray = walk.depth() == 0 && (event == Event::Other || event == Event::Key);
      const bool is_other_kind =
          event == Event::Open && walk.depth() == 1 && (byte == '[') != (document_.depth == 1);
      if (is_stray || is_other_kind) throw FatalFault{walk.line(), "text follows the JSON"};
    } else if (walk.depth() < document_.depth || (event == Event::Comma && walk.depth() == document_.depth)) {
      in_rows_ = event == Event::Comma;
      end_row(out);
    } else if (event == Event::Space) {
      if (in_row && !std::exchange(after_space_, true)) out += ' ';
    } else {
      out += byte;
      in_row = true;
      after_space_ = false;
      if (event == Event::Close && walk.depth() == document_.depth) end_row(out);
    }
  }

  JsonWalk walk;
  /// Those that have ended.
  Count rows = 0;
  bool in_row = false;

 private:
  void end_row(std::string& out) {
    if (!std::exchange(in_row, false)) return;
    out += '\n';
    ++rows;
  }

  JsonDocument document_;
  bool in_rows_;
  bool after_space_ = false;
};

class JsonLinesStream : public MadeStream {
 public:
  JsonLinesStream(std::unique_ptr<Stream> text, JsonDocument document, std::string name)
      : MadeStream(std::move(text)), cutter_(std::move(document)), name_(std::move(name)) {}

 private:
  std::string make(std::string_view piece, bool is_last) override {
    std::string lines;
    try {
      for (const char byte : piece) cutter_.step(byte, lines);
      if (is_last) cutter_.walk.finish();
    } catch (const FatalFault& fault) {
      throw InputError(fmt::format("{}:{}: {}", name_, fault.line + 1, fault.cause));
    }
    return lines;
  }

  RowCutter cutter_;
  std::string name_;
};

}  // namespace

std::optional<JsonDocument> find_json_rows(std::string_view start, Stream& text, std::size_t most_bytes,
                                           const std::set<std::string>& bare_names) {
  start = trim(start);
  if (start.starts_with('[')) return JsonDocument{1};
  if (!start.starts_with('{')) return std::nullopt;
  ArraySurvey survey(bare_names);
  try {
    // A single document is read to its end, where a second array with rows may stand.
    std::string piece;
    for (std::size_t size = 0; survey.documents < 2 && size < most_bytes; size += piece.size()) {
      piece.clear();
      text.fill(piece, kJsonPieceBytes);
      if (piece.empty()) break;
      for (const char byte : piece) survey.step(byte);
    }
  } catch (const FatalFault&) {
    // Reading the rows meets it again, and can say more.
  }
  if (std::optional<JsonDocument> array = choose_array(survey)) return array;
  const bool is_one_line = start.find_first_of("\r\n") == start.npos;
  return is_one_line || has_an_object_a_line(start) ? std::nullopt : std::optional(JsonDocument());
}

std::unique_ptr<Stream> as_json_lines(std::unique_ptr<Stream> text, JsonDocument document, std::string name) {
  return std::make_unique<JsonLinesStream>(std::move(text), std::move(document), std::move(name));
}

Count line_of_json_row(Stream& text, JsonDocument document, Count row) {
  RowCutter cutter(std::move(document));
  for (bool has_more = true; has_more;) {
    std::string piece;
    std::string lines;
    has_more = text.fill(piece, kJsonPieceBytes);
    for (const char byte : piece) {
      cutter.step(byte, lines);
      if (cutter.in_row && cutter.rows == row) return cutter.walk.line();
    }
  }
  return cutter.walk.line();
}

}  // namespace satbo::log
