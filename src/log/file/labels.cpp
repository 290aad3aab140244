#include "log/file/labels.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>

#include "log/file/clues.hpp"
#include "log/file/currencies.hpp"
#include "log/file/month_names.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

enum Role : unsigned {
  kTotalWord = 1U << 0,
  kBalanceWord = 1U << 1,
  /// Says which balance it is.
  kWhich = 1U << 2,
  /// May stand beside either.
  kLinking = 1U << 3,
  kOtherWord = 1U << 4,
};

const std::unordered_map<std::string_view, unsigned>& label_words() {
  static constexpr std::array<std::pair<unsigned, std::string_view>, 5> kLists{{
      {kTotalWord,
       "total totals totale totales totali totaal totalt totaux subtotal subtotals subtotale subtotaal "
       "grandtotal "
       "eindtotaal overall sum suma summa soma somme summe gesamt gesamtsumme gesamtbetrag gesamtergebnis "
       "insgesamt "
       "zwischensumme endsumme razem celkem spolu összesen yhteensä toplam jumlah ukupno итого Итого ИТОГО "
       "всего Всего ВСЕГО Разом Σύνολο 合计 合計 总计 總計 総計 小计 小計 합계 소계 총계 "},
      {kBalanceWord, "balance bal saldo solde forward fwd остаток Остаток сальдо Сальдо 余额 残高 잔액 "},
      {kBalanceWord | kWhich,
       "anfangssaldo endsaldo schlusssaldo startsaldo saldovortrag kontostand anfangsbestand endbestand "
       "beginsaldo eindsaldo 期初余额 期末余额 期初餘額 期末餘額 期首残高 期末残高 繰越 前月繰越 次月繰越 "},
      {kWhich,
       "opening closing beginning starting start ending end previous prior final initial available current "
       "ledger "
       "statement brought carried due f as at alter neuer ancien nouveau précédent au anterior inicial atual "
       "dia "
       "iniziale finale początkowe końcowe входящий Входящий исходящий Исходящий начало конец "},
      {kLinking,
       "grand sub net gross account amount amounts of for the on to per all b c d page month period "
       "year "
       "day debit debits credit credits sous general général geral generale de del do am zum vom на "
       "периода "},
  }};
  static const std::unordered_map<std::string_view, unsigned> kWords = [] {
    std::unordered_map<std::string_view, unsigned> words;
    for (auto [role, list] : kLists) {
      for (; !list.empty(); list.remove_prefix(list.find(' ') + 1))
        words.emplace(list.substr(0, list.find(' ')), role);
    }
    return words;
  }();
  return kWords;
}

bool is_in_word(char letter) {
  return static_cast<unsigned char>(letter) >= 0x80 || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
}

template <class Visit>
void for_each_word(std::string_view cell, Visit visit) {
  for (auto start = std::ranges::find_if(cell, is_in_word); start != cell.end();) {
    const auto end = std::find_if_not(start, cell.end(), is_in_word);
    visit(std::string_view(start, end));
    start = std::find_if(end, cell.end(), is_in_word);
  }
}

unsigned role_of(std::string_view word) {
  take_end(word, "：");
  const auto found = label_words().find(bare_name(word));
  return found == label_words().end() ? kOtherWord : found->second;
}

}  // namespace

std::optional<Label> label_of(std::string_view cell) {
  constexpr std::size_t kLongestLabel = 80;
  if (cell.size() > kLongestLabel) return std::nullopt;
  unsigned roles = 0;
  for_each_word(cell, [&](std::string_view word) { roles |= role_of(word); });
  if ((roles & (kTotalWord | kBalanceWord)) == 0) return std::nullopt;
  Label label{.is_balance = (roles & kTotalWord) == 0};
  label.is_pure = !label.is_balance || (roles & kWhich) != 0;
  for_each_word(cell, [&](std::string_view word) {
    if (role_of(word) == kOtherWord && !is_currency(word) && take_month_name(word) == 0)
      label.is_pure = false;
  });
  return label;
}

std::optional<Label> find_label(const std::vector<std::string_view>& cells) {
  std::optional<Label> first;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    std::optional<Label> label = label_of(cells[column]);
    if (!label) continue;
    label->column = column;
    if (label->is_pure) return label;
    if (!first) first = label;
  }
  return first;
}

LabelHints::LabelHints() {
  constexpr std::array<std::string_view, 5> kLeads{"grand", "opening", "closing", "beginning", "ending"};
  for (const auto& [word, role] : label_words()) {
    if ((role & (kTotalWord | kBalanceWord)) == 0 && std::ranges::count(kLeads, word) == 0) continue;
    slots_.set(head_slot(word.data()));  // A space follows every word.
    if (word.size() >= 4) slots_.set(tail_slot(word.data() + word.size()));
  }
}

}  // namespace satbo::log
