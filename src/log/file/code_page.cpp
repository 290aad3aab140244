// uchardet proposes. It is made for prose, and on a few names it often errs, so its guess counts only if the
// text that results is plausible.
#include "log/file/code_page.hpp"

#include <uchardet.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

/// Those that the rules' words are tried in, the more common first.
constexpr std::array<const char*, 19> kCodePages{
    "WINDOWS-1250", "WINDOWS-1251", "GB18030",      "CP932",        "CP949",
    "BIG5",         "WINDOWS-1254", "WINDOWS-1253", "WINDOWS-1257", "WINDOWS-1255",
    "WINDOWS-1256", "WINDOWS-874",  "ISO-8859-2",   "KOI8-R",       "IBM866",
    "IBM850",       "IBM852",       "MACINTOSH",    "ISO-8859-15"};

bool is_high(char byte) {
  return static_cast<unsigned char>(byte) >= 0x80;
}

/// The distinct cells that aren't UTF-8, a line each. Empty if the text has UTF-8 too, which no code page
/// suits.
std::string legacy_cells(std::string_view text) {
  constexpr std::size_t kEnoughBytes = std::size_t{1} << 16;
  std::set<std::string_view> seen;
  std::string cells;
  std::size_t legacy_lines = 0;
  std::size_t utf8_lines = 0;
  while (!text.empty() && cells.size() < kEnoughBytes) {
    std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (std::ranges::none_of(line, is_high)) continue;
    ++(is_utf8(line) ? utf8_lines : legacy_lines);
    // None of these is ever the second byte of a character.
    while (!line.empty()) {
      const std::string_view cell = line.substr(0, line.find_first_of(",;\t\""));
      line.remove_prefix(std::min(cell.size() + 1, line.size()));
      if (std::ranges::any_of(cell, is_high) && seen.insert(cell).second) cells.append(cell) += '\n';
    }
  }
  return utf8_lines > legacy_lines ? "" : cells;
}

std::optional<std::string> decoded(std::string_view bytes, const std::string& code_page) {
  try {
    return Transcoder(code_page, "").convert(bytes, true);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// Windows' code pages take in the standards that uchardet names, and are what the files are saved in.
std::string proposal_for(const std::string& cells) {
  static const std::map<std::string, std::string> kWider{
      {"SHIFT_JIS", "CP932"},         {"EUC-KR", "CP949"},        {"UHC", "CP949"},
      {"ISO-8859-9", "WINDOWS-1254"}, {"TIS-620", "WINDOWS-874"}, {"ISO-8859-1", kWestern},
      {"ISO-8859-15", kWestern},      {"ISO-8859-3", kWestern}};
  constexpr std::size_t kLeastBytes =
      4096;  // It names no Asian code page before it has seen some dozens of signs.
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector(uchardet_new(), &uchardet_delete);
  for (std::size_t size = 0; size < kLeastBytes; size += cells.size())
    uchardet_handle_data(detector.get(), cells.data(), cells.size());
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  return kWider.contains(name) ? kWider.at(name) : name;
}

/// A small Greek or Cyrillic letter before a capital.
bool flips_case(char32_t letter, char32_t next) {
  return (letter >= U'ά' && letter <= U'ώ' && next >= U'Ά' && next <= U'Ϋ') ||
         (letter >= U'а' && letter <= U'џ' && next >= U'Ѐ' && next <= U'Я');
}

/// Few of its characters beyond ASCII are controls, stray signs, or letters where no such letter stands.
bool is_plausible(std::string_view text) {
  constexpr std::u32string_view kUsualSigns = U"\u00A0£¥§©®«»°ªº´·–—‘’‚“”„•…€№™";
  constexpr std::u32string_view kSignsInWords = U"\u00A0´·–—’“”…¥";
  std::u32string characters = U"\n";
  while (!text.empty()) characters += take_character(text);
  std::size_t beyond_ascii = 0;
  std::size_t odd = 0;
  const auto is_small = [](char32_t letter) { return letter >= 'a' && letter <= 'z'; };
  for (std::size_t i = 1; i + 1 < characters.size(); ++i) {
    const char32_t character = characters[i];
    if (character < 0x80) continue;
    ++beyond_ascii;
    if (character >= 0xC0 && character < 0x250) {
      odd += characters[i + 1] >= '0' && characters[i + 1] <= '9' ? 1 : 0;  // £5 in another code page.
    } else if ((character >= 0x386 && character < 0x2000) || (character >= 0x3000 && character < 0xE000) ||
               character > 0xFF00) {
      odd += is_small(characters[i - 1]) || is_small(characters[i + 1]) ? 1 : 0;
      odd += flips_case(character, characters[i + 1]) ? 2 : 0;
    } else if (kUsualSigns.find(character) == kUsualSigns.npos) {
      odd += character < 0xA0 ? characters.size() : 1;
    } else if (kSignsInWords.find(character) == kSignsInWords.npos) {
      odd += characters[i - 1] > 0xA0 && characters[i + 1] > 0xA0 ? 2 : 0;
    }
  }
  return odd * 8 <= beyond_ascii;
}

/// The proposal, and around it the code pages that uchardet misses most, where the bytes have their look.
std::vector<std::string> in_likely_order(std::string_view cells, const std::string& proposal) {
  std::set<unsigned char> leads;
  bool has_low_second = false;
  for (std::size_t i = 0; i + 1 < cells.size(); ++i) {
    if (!is_high(cells[i])) continue;
    leads.insert(static_cast<unsigned char>(cells[i++]));
    has_low_second = has_low_second || !is_high(cells[i]);
  }
  // Big5 and its like take in most pairs of high bytes, but their own text soon has a low one second.
  const bool is_doubtful = (proposal.starts_with("BIG5") && !has_low_second) || proposal == "EUC-TW";
  // Hangul fills the first 25 of the 40 rows that the common Chinese signs do, and has spaces.
  const std::size_t rows_to_tell = cells.find(' ') == cells.npos ? 8 : 3;
  const bool is_like_hangul =
      leads.size() >= rows_to_tell && *leads.begin() >= 0xB0 && *leads.rbegin() <= 0xC8;
  std::vector<std::string> order;
  if (!proposal.empty() && !is_doubtful) order.push_back(proposal);
  if (!leads.empty() && *leads.begin() < 0xA0) order.emplace_back("CP932");
  order.emplace_back("WINDOWS-1251");
  if (is_like_hangul) order.emplace_back("CP949");
  order.insert(order.end(), {"GB2312", "KOI8-R"});
  if (is_doubtful) order.push_back(proposal);
  return order;
}

std::size_t words_found(const std::string& cells, const std::string& code_page,
                        const std::vector<std::string>& words) {
  const std::optional<std::string> text = words.empty() ? std::nullopt : decoded(cells, code_page);
  if (!text) return 0;
  const std::string folded = bare_name(*text);
  return std::ranges::count_if(words,
                               [&](const std::string& word) { return folded.find(word) != folded.npos; });
}

}  // namespace

std::string guess_code_page(std::string_view sample, const std::set<std::string, std::less<>>& rule_words) {
  constexpr std::size_t kMostWords = 200;
  constexpr std::ptrdiff_t kBytesToDoubtWestern = 12;
  const std::string cells = is_utf8(sample) ? "" : legacy_cells(sample);
  if (cells.empty()) return {};
  const std::string proposal = proposal_for(cells);

  std::vector<std::string> words;
  for (const std::string& word : rule_words) {
    if (character_count(word) > 1 && std::ranges::any_of(word, is_high) && words.size() < kMostWords)
      words.push_back(bare_name(word));
  }
  std::vector<std::string> candidates{proposal.empty() ? kWestern : proposal};
  candidates.insert(candidates.end(), kCodePages.begin(), kCodePages.end());
  const std::size_t western_words = words_found(cells, kWestern, words);
  std::pair<std::size_t, std::string> best{western_words, ""};
  for (const std::string& candidate : candidates) {
    if (const std::size_t found = words_found(cells, candidate, words); found > best.first)
      best = {found, candidate};
  }
  if (!best.second.empty()) return best.second;

  std::string western = cells;
  const bool may_be_western = repair_legacy_lines(western).foreign == 0;
  const std::ptrdiff_t high_bytes = std::ranges::count_if(cells, is_high);
  if (may_be_western && is_plausible(western) && high_bytes < kBytesToDoubtWestern) return {};
  const auto suits = [&](const std::string& code_page) {
    const std::optional<std::string> text = decoded(cells, code_page);
    return text && is_plausible(*text) && words_found(cells, code_page, words) == western_words;
  };
  if (high_bytes < 4 || (proposal == kWestern && may_be_western)) return {};
  const bool is_named = !proposal.empty() && proposal != kWestern && proposal != "UTF-8";
  if (may_be_western) return is_named && suits(proposal) ? proposal : "";
  for (const std::string& candidate : in_likely_order(cells, is_named ? proposal : "")) {
    if (suits(candidate)) return candidate == "GB2312" ? "GB18030" : candidate;
  }
  return {};
}

std::string explain_unknown_encoding(std::string_view bytes) {
  const std::string guess = guess_code_page(bytes, {});
  return "the encoding is neither UTF-8 nor Windows-1252; name it with --encoding" +
         (guess.empty() ? "" : ", perhaps as " + guess);
}

}  // namespace satbo::log
