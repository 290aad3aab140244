#include "audit/survey/names.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

namespace satbo::audit {
namespace {

constexpr std::string_view kIdentifierWords =
    " id uuid guid key ref reference number no nr num account iban bic pan card email phone name address ip "
    "user customer merchant payer payee hash token zip postcode index seq sequence ";
constexpr std::string_view kPersonalWords =
    " account card user customer client merchant payer payee holder first last full employee recipient ";
constexpr std::string_view kProseWords =
    " description desc memo note notes comment comments message remark narrative ";
constexpr std::string_view kCodeWords =
    " type code status kind class category flag method mode channel currency country region mcc tier state "
    "reason group segment bin ";
constexpr std::string_view kTimeWords =
    " date datetime timestamp ts epoch at year month week day quarter period ";
constexpr std::string_view kPaymentWords =
    " amount amt total value sum cents sale sales salary paid payment ";
constexpr std::string_view kSideAmountWords =
    " price fee fees balance cost limit income tax tip discount interest charge premium spend ";
constexpr std::string_view kMeasureWords =
    " count qty quantity hours days months years age weight distance volume size length duration score ";
constexpr std::string_view kPercentWords = " percent pct percentage rate ratio ";
/// English words that end as a glued "id" does.
constexpr std::string_view kWordsInId = " paid said laid valid void grid bid liquid ";

/// "ShipMethodID" is ship, method, id.
std::vector<std::string> words_of(const std::string& name) {
  std::vector<std::string> words(1);
  unsigned char previous = 0;
  for (const unsigned char letter : name) {
    const bool in_word = std::isalpha(letter) != 0 || letter >= 0x80;
    const bool hump = std::isupper(letter) != 0 && std::islower(previous) != 0;
    if ((!in_word || hump) && !words.back().empty()) words.emplace_back();
    if (in_word) words.back() += static_cast<char>(std::tolower(letter));
    previous = letter;
  }
  if (words.size() > 1 && words.back().empty()) words.pop_back();
  return words;
}

bool is_among(std::string_view word, std::string_view list) {
  return list.find(" " + std::string(word) + " ") != std::string_view::npos;
}

/// "basesalary" ends in a word of the list. Short endings turn up by accident, as in "update" or "valid".
bool ends_among(std::string_view word, std::string_view list) {
  constexpr std::size_t kShortestEnding = 4;
  constexpr std::size_t kShortestStem = 3;
  for (std::size_t stem = kShortestStem; stem + kShortestEnding <= word.size(); ++stem) {
    if (is_among(word.substr(stem), list)) return true;
  }
  return is_among(word, list);
}

}  // namespace

NameHints hints_of(const std::string& name) {
  const std::vector<std::string> words = words_of(name);
  const std::string& last = words.back();
  const auto anywhere = [&](std::string_view list) {
    return std::ranges::any_of(words, [&](const std::string& word) { return ends_among(word, list); });
  };
  const bool glued_id = last.size() > 4 && last.ends_with("id") && !ends_among(last, kWordsInId);
  NameHints hints{.identifier = ends_among(last, kIdentifierWords) || words.front() == "id" || glued_id,
                  .personal = anywhere(kPersonalWords) || last != "name",
                  .prose = ends_among(last, kProseWords),
                  .code = ends_among(last, kCodeWords),
                  .time = ends_among(last, kTimeWords),
                  .side_amount = anywhere(kSideAmountWords),
                  .measure = anywhere(kMeasureWords) || words.front() == "num",
                  .percent = ends_among(last, kPercentWords)};
  hints.personal = hints.personal && hints.identifier;
  hints.money = (anywhere(kPaymentWords) || hints.side_amount) && !hints.measure && !hints.percent;
  hints.payment = hints.money && !hints.side_amount;
  return hints;
}

}  // namespace satbo::audit
