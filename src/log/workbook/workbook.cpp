#include "log/workbook/workbook.hpp"

#include <fmt/core.h>

#include <charconv>
#include <filesystem>
#include <map>

#include "base/text.hpp"
#include "log/workbook/xml_reader.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

struct Link {
  /// The last word of its type, which is the same in the strict and the usual form of the standard.
  std::string kind;
  std::string part;
};

/// By their identifiers. `from` is empty for those of the archive itself.
std::map<std::string, Link, std::less<>> links_of(const Archive& archive, const std::filesystem::path& from) {
  std::map<std::string, Link, std::less<>> links;
  const std::filesystem::path folder = from.parent_path();
  for_each_element(archive, folder / "_rels" / (from.filename().string() + ".rels"),
                   [&](std::string_view, std::string_view name, const XmlReader::Attributes& attributes) {
                     if (name != "Relationship") return;
                     const std::string_view type = attributes["Type"];
                     links[std::string(attributes["Id"])] = {
                         std::string(type.substr(type.rfind('/') + 1)),
                         (folder / attributes["Target"]).lexically_normal().relative_path()};
                   });
  return links;
}

std::string part_of_kind(const std::map<std::string, Link, std::less<>>& links, std::string_view kind) {
  for (const auto& [id, link] : links) {
    if (link.kind == kind) return link.part;
  }
  return {};
}

std::string main_part(const Archive& archive) {
  std::string part = archive.has("_rels/.rels") ? part_of_kind(links_of(archive, ""), "officeDocument") : "";
  const char* const other =
      part.ends_with(".bin")    ? "a binary Excel workbook (.xlsb); save it as .xlsx or CSV"
      : !part.empty()           ? nullptr
      : archive.has("mimetype") ? "an OpenDocument file, such as .ods; save it as .xlsx or CSV"
      : archive.has("Index/Document.iwa")
          ? "a file of Apple's Numbers; export it as .xlsx or CSV"
          : "a ZIP archive, not an Excel workbook; unpack it, and name the folder";
  if (other != nullptr) throw InputError(fmt::format("{}: this is {}", archive.name(), other));
  return part;
}

std::vector<CellFormat> formats_in(const Archive& archive, const std::string& part) {
  std::map<std::size_t, CellFormat> own;
  std::vector<std::size_t> ids;
  for_each_element(archive, part,
                   [&](std::string_view parent, std::string_view, const XmlReader::Attributes& attributes) {
                     const std::size_t id = index_in(attributes["numFmtId"]).value_or(0);
                     if (parent == "numFmts") own[id] = CellFormat::of_code(attributes["formatCode"]);
                     if (parent == "cellXfs") ids.push_back(id);
                   });
  std::vector<CellFormat> formats;
  formats.reserve(ids.size());
  for (const std::size_t id : ids) formats.push_back(own.contains(id) ? own[id] : CellFormat::built_in(id));
  return formats;
}

bool is_set(std::string_view attribute) {
  return attribute == "1" || attribute == "true";
}

/// The UTF-16 unit that an escape at `at` stands for.
std::optional<char32_t> escape_at(std::string_view text, std::size_t at) {
  constexpr std::size_t kSize = std::string_view("_x000D_").size();
  std::uint16_t unit = 0;
  if (at + kSize > text.size() || text.compare(at, 2, "_x") != 0 || text[at + kSize - 1] != '_')
    return std::nullopt;
  const char* const digits = text.data() + at + 2;
  return std::from_chars(digits, digits + 4, unit, 16).ptr == digits + 4 ? std::optional<char32_t>(unit)
                                                                         : std::nullopt;
}

void append_utf8(char32_t character, std::string& text) {
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(more == 0 ? character : (0xFF80U >> more) | (character >> (6 * more)));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((character >> (6 * i)) & 0x3F));
}

}  // namespace

Workbook::Workbook(const Archive& archive) {
  const std::string part = main_part(archive);
  std::vector<std::string> ids;
  for_each_element(
      archive, part,
      [&](std::string_view parent, std::string_view name, const XmlReader::Attributes& attributes) {
        if (parent.empty() && name != "workbook")
          throw InputError(archive.name() + ": this is an Office document, but no Excel workbook");
        if (name == "workbookPr" && parent == "workbook") counts_from_1904 = is_set(attributes["date1904"]);
        if (name == "calcPr") awaits_calculation = is_set(attributes["fullCalcOnLoad"]);
        if (name != "sheet" || parent != "sheets") return;
        const std::string_view state = attributes["state"];
        sheets.push_back(
            {.name = std::string(attributes["name"]), .is_hidden = !state.empty() && state != "visible"});
        unescape_text(sheets.back().name);
        ids.emplace_back(attributes["id"]);
      });
  const auto links = links_of(archive, part);
  for (std::size_t i = 0; i < sheets.size(); ++i) {
    const auto link = links.find(ids[i]);
    if (link == links.end())
      archive.fail_as_damaged(fmt::format("it lacks the sheet '{}'", printable(sheets[i].name)));
    if (link->second.kind == "worksheet") sheets[i].part = link->second.part;
  }
  std::erase_if(sheets, [](const Sheet& sheet) { return sheet.part.empty(); });
  texts_part = part_of_kind(links, "sharedStrings");
  if (const std::string styles = part_of_kind(links, "styles"); !styles.empty())
    formats = formats_in(archive, styles);
}

std::optional<std::size_t> index_in(std::string_view text) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(index) : std::nullopt;
}

void unescape_text(std::string& text) {
  if (text.find("_x") == std::string::npos) return;
  constexpr std::size_t kEscape = 7;
  std::string plain;
  for (std::size_t at = 0; at < text.size();) {
    std::optional<char32_t> character = escape_at(text, at);
    if (!character) {
      plain += text[at++];
      continue;
    }
    at += kEscape;
    const auto is_half = [](char32_t unit, char32_t first) { return (unit & 0xFC00) == first; };
    if (const char32_t low = escape_at(text, at).value_or(0);
        is_half(*character, 0xD800) && is_half(low, 0xDC00)) {
      character = 0x10000 + ((*character & 0x3FF) << 10) + (low & 0x3FF);
      at += kEscape;
    } else if (is_half(*character, 0xD800) || is_half(*character, 0xDC00)) {
      character = U'\uFFFD';
    }
    append_utf8(*character, plain);
  }
  text = std::move(plain);
}

}  // namespace satbo::log
