// One object a line. Nested keys become dotted names, and an array is kept as its text. Numbers are taken as
// they are written, so none passes through a float.
#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/records.hpp"
#include "log/file/spelling.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

namespace json = simdjson::ondemand;

static_assert(Chunk::kPadding >= simdjson::SIMDJSON_PADDING);

struct BadJson {
  std::string cause;
};

class JsonRecords : public Records {
 public:
  JsonRecords(const Chunk& chunk, const Layout& layout) : unit_(layout.places.unit) {
    for (const Layout::Column& column : layout.columns) {
      if (!column.is_named) continue;
      named_.insert(bare_name(column.name));
      for (std::size_t dot = column.name.find('.'); dot != std::string::npos;
           dot = column.name.find('.', dot + 1))
        parents_.insert(column.name.substr(0, dot));
    }
    for (const Layout::Column& column : layout.columns) {
      columns_.emplace(column.name, entries_.size());
      add_column(column.name, column.is_named);
    }
    strings_.reserve(chunk.text.size() + Chunk::kPadding);
    for (std::string_view rest = chunk.text; !rest.empty(); ++line_count) {
      const auto end =
          std::ranges::find_if(rest, [](char letter) { return letter == '\n' || letter == '\r'; });
      std::string_view line(rest.begin(), end);
      rest.remove_prefix(line.size());
      if (!take(rest, "\r\n")) rest.remove_prefix(1);
      take(line, kByteOrderMark);
      if (trim(line).empty()) {
        remarks.add(Remark::Filler, line_count);
      } else {
        read_line(line);
      }
    }
  }

  void get_own_cells(const CellRequest& request, Cells& cells) override {
    cells.assign(lines.size(), {});
    for (const auto& [place, text] : entries_[request.column]) {
      const std::size_t row =
          faults.empty() ? place : std::ranges::lower_bound(places, place) - places.begin();
      if (row == places.size() || places[row] != place) continue;
      const std::string_view cell = request.as_text ? text : unpadded(text);
      if (request.as_text ||
          (!cell.empty() && std::ranges::find(request.missing, cell) == request.missing.end()))
        cells[row] = cell;
    }
  }

 private:
  void read_line(std::string_view line) {
    const auto number = static_cast<std::uint32_t>(line_count);
    try {
      json::document document = parser_.iterate(line.data(), line.size(), line.size() + Chunk::kPadding);
      if (document.type() != json::json_type::object)
        throw BadJson{fmt::format("the {} is not a JSON object", unit_)};
      path_.clear();
      read_object(document.get_object(), 1, true);
      if (document.current_location().error() == simdjson::SUCCESS)
        throw BadJson{"text follows the JSON object"};
      add_row(number);
    } catch (const simdjson::simdjson_error& error) {
      if (error.error() == simdjson::MEMALLOC) throw std::bad_alloc();
      add_bad_row(number, fmt::format("the {} is not one whole, valid JSON object", unit_));
    } catch (const BadJson& bad) {
      add_bad_row(number, bad.cause);
    }
  }

  void read_object(json::object object, std::size_t depth, bool keep) {
    const std::size_t stem = path_.size();
    for (auto member : object) {
      path_.resize(stem);
      if (depth > 1) path_ += '.';
      path_ += std::string_view(member.unescaped_key());
      read_value(member.value(), depth, keep);
    }
    path_.resize(stem);
  }

  /// What lies inside an array is read only to see that it is valid.
  void read_value(json::value value, std::size_t depth, bool keep) {
    if (depth > kMaxDepth) {
      throw FatalFault{line_count, fmt::format("nested over the limit of {} levels", kMaxDepth)};
    }
    std::string_view text = trim(value.raw_json_token());
    switch (json::json_type(value.type())) {
      case json::json_type::object:
        if (keep) store_object();
        return read_object(value.get_object(), depth + 1, keep);
      case json::json_type::array:
        for (auto item : value.get_array()) read_value(item.value(), depth + 1, false);
        text = trim({text.data(), static_cast<const char*>(value.current_location())});
        break;
      case json::json_type::string:
        text = value.get_string();
        if (text.find('\0') != std::string_view::npos) throw BadJson{"a string holds a zero byte"};
        if (keep) text = std::string_view(strings_.append(text)).substr(strings_.size() - text.size());
        break;
      case json::json_type::number:
        if (text.find_first_not_of("0123456789+-.eE") != text.npos || !is_digit(text.back())) refuse(text);
        break;
      default:
        if (text != "true" && text != "false" && text != "null") refuse(text);
        if (text == "null") text = {};
    }
    if (keep) store(text);
  }

  [[noreturn]] static void refuse(std::string_view token) {
    throw BadJson{shown(token) + " is no JSON value"};
  }

  void add_column(const std::string& key, bool is_named) {
    entries_.emplace_back();
    std::optional<Remark>& remark = remark_on_value_.emplace_back();
    if (parents_.contains(key)) remark = Remark::NoObject;
    if (!is_named && named_.contains(bare_name(key))) remark = Remark::OtherKey;
  }

  /// Its keys have columns of their own. It has one only if it is something else elsewhere, or the rules name
  /// it.
  void store_object() {
    if (columns_.contains(path_)) {
      store(kObjectCell);
    } else if (object_keys.size() < kMaxColumns) {
      object_keys.insert(path_);
    }
  }

  void store(std::string_view text) {
    if (text.size() > kMaxCellBytes || path_.size() > kMaxCellBytes) {
      throw FatalFault{line_count,
                       fmt::format("a value or a key is over the limit of {} MiB", kMaxCellBytes >> 20)};
    }
    const auto [found, added] = columns_.try_emplace(path_, entries_.size());
    if (added) {
      if (columns_.size() > kMaxColumns) {
        throw FatalFault{line_count, fmt::format("over the limit of {} columns", with_commas(kMaxColumns))};
      }
      new_keys.push_back(path_);
      add_column(path_, false);
    }
    if (const std::optional<Remark> remark = remark_on_value_[found->second];
        remark && !text.empty() && text != kObjectCell)
      remarks.add(*remark, line_count);
    std::vector<Entry>& entries = entries_[found->second];
    if (!entries.empty() && entries.back().first == data_rows)
      throw BadJson{"the key " + shown(path_) + " is there twice"};
    entries.emplace_back(data_rows, text);
  }

  /// A row's place, and its value.
  using Entry = std::pair<std::uint32_t, std::string_view>;

  std::string_view unit_;
  /// The bare names of the keys that the rules name, and the objects that hold those keys.
  std::set<std::string> named_;
  std::set<std::string> parents_;
  /// By column: where a value would be lost on the rules, what to say of it.
  std::vector<std::optional<Remark>> remark_on_value_;
  json::parser parser_;
  std::unordered_map<std::string, std::size_t> columns_;
  std::vector<std::vector<Entry>> entries_;
  /// Never outgrows what was reserved, since no string is longer than its spelling.
  std::string strings_;
  std::string path_;
};

}  // namespace

std::unique_ptr<Records> json_records(const Chunk& chunk, const Layout& layout) {
  return std::make_unique<JsonRecords>(chunk, layout);
}

}  // namespace satbo::log
