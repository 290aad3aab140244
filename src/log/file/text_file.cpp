#include "log/file/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/code_page.hpp"
#include "log/file/field_plan.hpp"
#include "log/file/text_stream.hpp"
#include "log/limits.hpp"

namespace satbo::log {
namespace {

/// As much as is ever read to settle the layout; a long pipe can give this much again.
constexpr std::size_t kMostBytes = std::size_t{4} << 20;

/// Enough whole lines to show the layout.
std::string first_lines(Stream& stream, const std::string& name, std::size_t header_line) {
  constexpr std::size_t kEnoughLines = 100;
  std::string start;
  for (std::size_t size = std::size_t{1} << 16; stream.fill(start, size); size *= 2) {
    if (size < kMostBytes && count_line_ends(start) < header_line + kEnoughLines) continue;
    const std::size_t end = start.find_last_of("\r\n", size - 2);
    if (end == std::string::npos && start.find('\0') == std::string::npos && !trim(start).starts_with('{') &&
        !trim(start).starts_with('[')) {
      throw InputError(
          fmt::format("{}:1: the first line is over the limit of {} MiB", name, kMostBytes >> 20));
    }
    if (end != std::string::npos) start.resize(end + (start.compare(end, 2, "\r\n") == 0 ? 2 : 1));
    break;
  }
  if (start.ends_with('\x1A')) start.pop_back();
  if (!start.ends_with('\n') && !start.ends_with('\r')) start += '\n';
  return start;
}

std::optional<FatalFault> zero_byte_in(std::string_view text) {
  const std::size_t zero = text.find('\0');
  if (zero == std::string_view::npos) return std::nullopt;
  return FatalFault{count_line_ends(text.substr(0, zero)),
                    "a zero byte: the file is damaged, or is not text (see --encoding)"};
}

/// Whether the text starts with `bracket`, then with one of `next`.
bool opens_with(std::string_view text, char bracket, std::string_view next) {
  text = trim(text);
  if (!text.starts_with(bracket)) return false;
  text = trim(text.substr(1));
  return text.empty() || next.find(text[0]) != std::string_view::npos;
}

/// A comment or a code fence above the objects is then a bad row, and is named as one.
bool is_json_lines(std::string_view start) {
  start = trim(start);
  while (start.starts_with('#') || start.starts_with("//") || start.starts_with("```")) {
    start = trim(start.substr(std::min(start.find_first_of("\r\n"), start.size())));
  }
  return opens_with(start, '{', "\"}");
}

}  // namespace

TextFile::TextFile(Input input, const rules::RuleFile& rules, FileOptions options,
                   const std::string& usual_code_page)
    : TableFile(input.name, input.repeats, options.threads),
      input_(std::move(input)),
      options_(std::move(options)) {
  const std::string encoding_note = settle_encoding(rules, usual_code_page);
  const std::string start = first_lines(*open(), name(), options_.header_line);
  if (const std::optional<FatalFault> fault = zero_byte_in(start)) fail(fault->line, fault->cause);
  if (!input_.is_sheet && options_.delimiter == 0 &&
      (opens_with(start, '[', "{[]") || is_json_lines(start))) {
    find_json_layout(start, rules);
  } else {
    layout_ = find_csv_layout(start, input_, rules, options_);
  }
  layout_.rule_texts = texts_of(rules);
  if (!encoding_note.empty()) layout_.notes.push_back(encoding_note);
}

std::string TextFile::settle_encoding(const rules::RuleFile& rules, const std::string& usual_code_page) {
  constexpr std::size_t kSampleBytes = std::size_t{1} << 20;
  // A guess from fewer letters than this is worth less than one from a longer file.
  constexpr std::ptrdiff_t kBytesToGuessAlone = 200;
  if (input_.is_sheet || !options_.encoding.empty()) return {};
  const TextStream text = open_text(input_, {});
  if (!text.encoding.empty()) return "read as " + text.encoding;
  std::string sample;
  if (text.stream->fill(sample, kSampleBytes)) sample.resize(sample.find_last_of("\r\n,") + 1);
  if (sample.find('\0') != std::string::npos || is_utf8(sample)) return {};
  std::set<std::string, std::less<>> words = texts_of(rules);
  for (std::string& field : unmatched_names({}, rules)) words.insert(std::move(field));
  const bool is_thin =
      std::ranges::count_if(sample, [](char byte) { return (byte & 0x80) != 0; }) < kBytesToGuessAlone;
  code_page_ = is_thin && !usual_code_page.empty() ? usual_code_page : guess_code_page(sample, words);
  if (code_page_.empty()) code_page_ = kWestern;
  if (code_page_ != kWestern) options_.encoding = code_page_;
  return options_.encoding.empty()
             ? ""
             : fmt::format("guessed the encoding {} (see --encoding)", options_.encoding);
}

std::unique_ptr<Stream> TextFile::open() const {
  return input_.is_sheet ? input_.open() : open_text(input_, options_.encoding).stream;
}

void TextFile::find_json_layout(std::string_view start, const rules::RuleFile& rules) {
  std::set<std::string> names;
  for (const std::string& field : unmatched_names({}, rules)) names.insert(bare_name(field));
  try {
    document_ = find_json_rows(start, *open(), repeats() ? SIZE_MAX : kMostBytes, names);
  } catch (const FatalFault& fault) {
    fail(fault.line, fault.cause);
  }
  layout_.nests = true;
  if (document_) layout_.places.unit = "item";
  if (document_ && document_->depth > 1)
    layout_.notes.push_back("read the rows under " + shown(document_->path));
  find_json_keys(rules);
  if (document_ && layout_.columns.empty()) throw EmptyFile(name() + ": the JSON holds no rows");
}

void TextFile::find_json_keys(const rules::RuleFile& rules) {
  std::vector<std::string> keys;
  std::set<std::string> known;
  std::set<std::string> objects;
  const auto collect = [&](Records& records) -> Merge {
    return [&, found = std::move(records.new_keys), found_objects = std::move(records.object_keys),
            faults = records.faults, rows = records.lines.size()](Count first_line) {
      if (!faults.empty() && rows == 0 && keys.empty())
        fail(first_line + faults.first_line(), faults.first_cause());
      std::ranges::copy_if(found, std::back_inserter(keys),
                           [&](const std::string& key) { return known.insert(key).second; });
      if (objects.size() < kMaxColumns) objects.insert(found_objects.begin(), found_objects.end());
      if (keys.size() > kMaxColumns)
        fail(first_line, fmt::format("over the limit of {} columns", with_commas(kMaxColumns)));
    };
  };
  const auto take_keys = [&] {
    layout_.columns.clear();
    for (const std::string& key : keys) layout_.columns.push_back({key});
    // A key that only ever holds an object is a field if the rules ask whether it is there.
    for (const std::string& name : unmatched_names(layout_, rules)) {
      const auto object = std::ranges::find(objects, bare_name(name), bare_name);
      if (object == objects.end() || !known.insert(*object).second) continue;
      keys.push_back(*object);
      layout_.columns.push_back({*object});
    }
  };
  const bool saw_all = pass(collect, true);
  take_keys();
  if (saw_all) return;
  const std::vector<std::string> unseen = unmatched_names(layout_, rules);
  if (!repeats()) {
    if (!unseen.empty()) layout_.notes.push_back("the first lines have no key " + join(unseen, " or "));
    keys.insert(keys.end(), unseen.begin(), unseen.end());
  } else if (!unseen.empty() || !options_.named_fields_only) {
    pass(collect);
  }
  take_keys();
}

std::unique_ptr<Records> TextFile::records_of(Chunk& chunk) const {
  if (chunk.is_overlong) {
    throw FatalFault{0, fmt::format("the row is over the limit of {} MiB{}", kMaxRowBytes >> 20,
                                    layout_.delimiter == 0 ? "" : ", or a quote in it is never closed")};
  }
  if (std::optional<FatalFault> fault = zero_byte_in(chunk.text)) throw std::move(*fault);
  const LegacyLines legacy = repair_legacy_lines(chunk.text);
  if (legacy.foreign != 0) throw FatalFault{legacy.foreign - 1, explain_unknown_encoding(chunk.text)};
  chunk.text.reserve(chunk.text.size() + Chunk::kPadding);
  std::unique_ptr<Records> records =
      layout_.delimiter == 0 ? json_records(chunk, layout_) : csv_records(chunk, layout_);
  if (legacy.count != 0) records->remarks.add(Remark::Legacy, legacy.first - 1, legacy.count);
  return records;
}

TableFile::Pieces TextFile::pieces() {
  std::unique_ptr<Stream> stream = document_ ? as_json_lines(open(), *document_, name()) : open();
  std::string above;
  stream->fill(above, layout_.skipped_bytes);
  return [this,
          chunker = std::make_shared<Chunker>(std::move(stream), layout_.delimiter, options_.chunk_bytes)] {
    const auto chunk = std::make_shared<Chunk>(chunker->next());
    return Piece{.read = [this, chunk] { return records_of(*chunk); },
                 .first_line = chunk->is_first ? std::optional<Count>(layout_.skipped_lines) : std::nullopt,
                 .bytes = chunk->text.size(),
                 .ends_file = chunk->is_last,
                 .ends_log = chunk->is_last};
  };
}

std::string TextFile::locate(Count line) const {
  if (!document_) return fmt::format("{}:{}", name(), line + 1);
  const std::string place =
      repeats() ? fmt::format(":{}", line_of_json_row(*open(), *document_, line) + 1) : "";
  return fmt::format("{}{}: item {}", name(), place, line + 1);
}

}  // namespace satbo::log
