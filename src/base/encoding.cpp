#include "base/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo {
namespace {

/// The bytes of the character that starts the text; 0 if it is malformed.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  if (!std::all_of(text.begin() + 1, text.begin() + length, continues_character)) return 0;
  const auto next = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && next < 0xA0) || (lead == 0xF0 && next < 0x90);
  const bool no_character = (lead == 0xED && next > 0x9F) || (lead == 0xF4 && next > 0x8F);
  return overlong || no_character ? 0 : length;
}

/// What each byte from 0x80 on stands for; empty for the five that stand for nothing.
const std::array<std::string, 128>& western_characters() {
  static const std::array<std::string, 128> kCharacters = [] {
    std::array<std::string, 128> characters;
    Transcoder transcoder("WINDOWS-1252", "");
    for (int byte = 0x80; byte <= 0xFF; ++byte) {
      if (byte == 0x81 || byte == 0x8D || byte == 0x8F || byte == 0x90 || byte == 0x9D) continue;
      characters[byte - 0x80] = transcoder.convert(std::string(1, static_cast<char>(byte)), true);
    }
    return characters;
  }();
  return kCharacters;
}

/// Whether the line is UTF-8 but for a few bytes, rather than valid in places by chance.
bool is_mostly_utf8(std::string_view line) {
  std::ptrdiff_t lead = 0;
  while (!line.empty()) {
    const std::size_t length = character_length(line);
    lead += length == 0 ? -1 : length > 1 ? 1 : 0;
    line.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return lead >= 0;
}

/// Whether the line can be Western text, in which accented letters don't come four in a row.
bool append_western(std::string_view line, std::string& out) {
  const bool keeps_utf8 = is_mostly_utf8(line);
  bool plausible = true;
  int run = 0;
  for (std::size_t at = 0; at < line.size();) {
    const auto byte = static_cast<unsigned char>(line[at]);
    if (const std::size_t length = character_length(line.substr(at));
        length == 1 || (length > 1 && keeps_utf8)) {
      out += line.substr(at, length);
      at += length;
      run = 0;
      continue;
    }
    run = byte == 0x80 || byte == 0xA0 ? 0 : run + (at > 0 && line[at] == line[at - 1] ? 0 : 1);
    plausible = plausible && run < 4 && !western_characters()[byte - 0x80].empty();
    out += western_characters()[byte - 0x80];
    ++at;
  }
  return plausible;
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    std::array<std::uint64_t, 4> words{};
    if (text.size() >= sizeof words) {
      std::memcpy(words.data(), text.data(), sizeof words);
      if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080ULL) == 0) {
        text.remove_prefix(sizeof words);
        continue;
      }
    }
    for (std::size_t done = 0; done < sizeof words && !text.empty();) {
      const std::size_t length = character_length(text);
      if (length == 0) return false;
      text.remove_prefix(length);
      done += length;
    }
  }
  return true;
}

char32_t take_character(std::string_view& text) {
  std::size_t length = 1;
  while (length < text.size() && continues_character(text[length])) ++length;
  char32_t character = static_cast<unsigned char>(text[0]) & (length == 1 ? 0x7F : 0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) character = character << 6 | (text[i] & 0x3F);
  text.remove_prefix(length);
  return character;
}

std::size_t count_line_ends(std::string_view text) {
  std::size_t count = 0;
  char previous = 0;
  for (const char letter : text) {
    count += letter == '\r' || (letter == '\n' && previous != '\r') ? 1 : 0;
    previous = letter;
  }
  return count;
}

std::string wide_encoding(std::string_view start) {
  std::string zeros;
  for (const char byte : start.substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
  if (zeros == "x000" || (zeros == "xx00" && start.starts_with("\xFF\xFE"))) return "UTF-32LE";
  if (zeros == "000x" || (zeros == "00xx" && start.substr(2, 2) == "\xFE\xFF")) return "UTF-32BE";
  if (zeros == "x0x0" || start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (zeros == "0x0x" || start.starts_with("\xFE\xFF")) return "UTF-16BE";
  return {};
}

std::string encode_like(std::string_view file_bytes, std::string_view addition) {
  std::string encoding = wide_encoding(file_bytes);
  const bool uses_returns = file_bytes.find('\r') != std::string_view::npos;
  std::string text;
  char open_quote = 0;
  bool in_comment = false;
  for (std::size_t i = 0; i < addition.size(); ++i) {
    // A line end inside a quoted value or name is part of it.
    const char letter = addition[i];
    in_comment = letter != '\n' && (in_comment || (open_quote == 0 && addition.substr(i).starts_with("--")));
    if (letter == open_quote) {
      open_quote = 0;
    } else if (open_quote == 0 && !in_comment && (letter == '\'' || letter == '"')) {
      open_quote = letter;
    }
    if (letter == '\n' && uses_returns && open_quote == 0) text += '\r';
    text += addition[i];
  }
  if (encoding.empty() && is_utf8(file_bytes)) return text;
  iconv_t converter = ::iconv_open(encoding.empty() ? "WINDOWS-1252" : encoding.c_str(), "UTF-8");
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError("iconv can't write the rule file's encoding");
  std::string bytes(4 * text.size(), '\0');
  char* from = text.data();
  char* to = bytes.data();
  std::size_t unread = text.size();
  std::size_t room = bytes.size();
  ::iconv(converter, &from, &unread, &to, &room);
  ::iconv_close(converter);
  bytes.resize(bytes.size() - room);
  // Each line of a Windows-1252 file is decoded by itself, so what that can't spell may stay UTF-8.
  return unread == 0 ? bytes : text;
}

Transcoder::Transcoder(std::string encoding, std::string name)
    : encoding_(std::move(encoding)),
      name_(std::move(name)),
      converter_(::iconv_open("UTF-8", encoding_.c_str())) {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
    throw InputError(fmt::format("unknown encoding '{}'; 'iconv --list' shows the names", encoding_));
  }
}

Transcoder::~Transcoder() {
  ::iconv_close(converter_);
}

std::string Transcoder::convert(std::string_view piece, bool is_last) {
  held_.append(piece);
  std::string text;
  char* in = held_.data();
  std::size_t left = held_.size();
  int error = E2BIG;
  while (error == E2BIG) {
    std::array<char, 1 << 14> buffer;
    char* out = buffer.data();
    std::size_t room = buffer.size();
    error = ::iconv(converter_, &in, &left, &out, &room) == static_cast<std::size_t>(-1) ? errno : 0;
    // Encodings with combining marks hold a letter back until they are told that none follows.
    if (error == 0 && is_last && ::iconv(converter_, nullptr, nullptr, &out, &room) != 0) error = E2BIG;
    text.append(buffer.data(), out);
  }
  held_.erase(0, held_.size() - left);
  line_ += count_line_ends(text) - (after_return_ && text.starts_with('\n') ? 1 : 0);
  after_return_ = text.ends_with('\r');
  if (error == EILSEQ || (error != 0 && is_last)) {
    throw InputError(
        fmt::format("{}:{}: the bytes here are not {} text (see --encoding)", name_, line_, encoding_));
  }
  return text;
}

LegacyLines repair_legacy_lines(std::string& text) {
  LegacyLines found;
  if (is_utf8(text)) return found;
  std::string repaired;
  std::size_t number = 1;
  for (std::string_view rest = text; !rest.empty(); ++number) {
    auto length = static_cast<std::size_t>(
        std::ranges::find_if(rest, [](char letter) { return letter == '\n' || letter == '\r'; }) -
        rest.begin());
    length += rest.substr(length, 2) == "\r\n" ? 2 : 1;
    const std::string_view line = rest.substr(0, length);
    rest.remove_prefix(line.size());
    if (is_utf8(line)) {
      repaired += line;
      continue;
    }
    if (found.count++ == 0) found.first = number;
    if (!append_western(line, repaired) && found.foreign == 0) found.foreign = number;
  }
  if (found.foreign == 0) text = std::move(repaired);
  return found;
}

std::string decode_text(std::string bytes, const std::string& name, const Notices& notices) {
  if (const std::string encoding = wide_encoding(bytes); !encoding.empty()) {
    bytes = Transcoder(encoding, name).convert(bytes, true);
  }
  if (bytes.starts_with(kByteOrderMark)) bytes.erase(0, kByteOrderMark.size());
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS.
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    throw InputError(fmt::format("{}:{}: this is not a text file: it holds a zero byte", name,
                                 count_line_ends(bytes.substr(0, zero)) + 1));
  }
  const LegacyLines legacy = repair_legacy_lines(bytes);
  if (legacy.foreign != 0) {
    throw InputError(
        fmt::format("{}:{}: the encoding is neither UTF-8 nor Windows-1252; save the file as UTF-8", name,
                    legacy.foreign));
  }
  if (legacy.count != 0) {
    notices.warn(fmt::format("{}:{}: not UTF-8; read as Windows-1252", name, legacy.first));
  }
  return bytes;
}

}  // namespace satbo
