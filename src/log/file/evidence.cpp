#include "log/file/evidence.hpp"

#include <algorithm>

#include "log/file/plain_cells.hpp"
#include "log/file/spelling.hpp"
#include "log/file/zones.hpp"
#include "rules/time_constants.hpp"

namespace satbo::log {
namespace {

/// Returns a reading, if there is one.
const std::optional<Spelt>& vote(Votes& votes, const std::optional<Spelt>& first,
                                 const std::optional<Spelt>& second) {
  if (first && second) {
    ++(first->same_value(*second) ? votes.either : votes.ambiguous);
  } else if (first || second) {
    ++(first ? votes.first_only : votes.second_only);
  }
  return first ? first : second;
}

void weigh_sign(rules::Int128 units, Evidence& evidence) {
  evidence.has_positives = evidence.has_positives || units > 0;
  evidence.has_negatives = evidence.has_negatives || units < 0;
}

bool weigh_spelling(std::string_view cell, const FileOptions& options, Evidence& evidence) {
  const DateOrder order = options.date_order;
  const Count ambiguous = evidence.numbers.ambiguous;
  if (const std::optional<Spelt> number =
          vote(evidence.numbers, read_number(cell, '.'), read_number(cell, ','))) {
    evidence.features |= number->features;
    evidence.has_fractions = evidence.has_fractions || number->scale > 0 ||
                             (number->features != 0 && (number->features & kCodeLike) == 0);
    if ((number->features & (kDebit | kCredit)) == 0) weigh_sign(number->units, evidence);
    if (evidence.numbers.ambiguous == ambiguous || cell.find(',') == std::string_view::npos) return true;
    if (cell.starts_with('$') || cell.starts_with("£")) {  // Those who write the sign first use a point.
      --evidence.numbers.ambiguous;
      ++evidence.numbers.first_only;
    } else {
      ++evidence.open_commas;
    }
    return true;
  }
  if (const std::optional<Spelt> moment =
          vote(evidence.moments, read_moment(cell, order, DateOrder::DayFirst),
               read_moment(cell, order, DateOrder::MonthFirst))) {
    evidence.features |= moment->features;
    if (evidence.open_zone.empty() && !in_utc(*moment, options)) evidence.open_zone = moment->zone;
    return true;
  }
  evidence.times_of_day += rules::time_of_day(cell) ? 1 : 0;
  const bool is_truth = read_truth(cell, false).has_value();
  evidence.truths += is_truth ? 1 : 0;
  return is_truth;
}

}  // namespace

void Votes::add(const Votes& more) {
  either += more.either;
  first_only += more.first_only;
  second_only += more.second_only;
  ambiguous += more.ambiguous;
}

void Evidence::append(const Evidence& more, Count first_line) {
  filled += more.filled;
  truths += more.truths;
  times_of_day += more.times_of_day;
  with_digits += more.with_digits;
  numbers.add(more.numbers);
  moments.add(more.moments);
  open_commas += more.open_commas;
  has_fractions = has_fractions || more.has_fractions;
  has_positives = has_positives || more.has_positives;
  has_negatives = has_negatives || more.has_negatives;
  features |= more.features;
  if (open_zone.empty()) open_zone = more.open_zone;
  if (first_with_digits.empty()) first_with_digits = more.first_with_digits;
  if (first_word.empty()) {
    first_word = more.first_word;
    first_word_line = first_line + more.first_word_line;
  }
}

Evidence weigh_cells(const Cells& cells, const std::vector<std::uint32_t>& lines,
                     const FileOptions& options) {
  Evidence evidence;
  PlainMomentReader moments;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const std::string_view cell = cells[row];
    if (cell.empty()) continue;
    ++evidence.filled;
    if (std::ranges::any_of(cell, is_digit) && evidence.with_digits++ == 0) evidence.first_with_digits = cell;
    std::int64_t units = 0;
    int scale = 0;
    if (read_plain_number(cell, '.', units, scale) && scale != 3) {
      ++(scale == 0 ? evidence.numbers.either : evidence.numbers.first_only);
      evidence.has_fractions = evidence.has_fractions || scale > 0;
      weigh_sign(units, evidence);
    } else if (moments.read(cell, units)) {
      ++evidence.moments.either;
      evidence.features |= cell.size() > 10 ? kTimeOfDay : 0U;
    } else if (!weigh_spelling(cell, options, evidence) && evidence.first_word.empty()) {
      evidence.first_word = shown(cell);
      evidence.first_word_line = lines[row];
    }
  }
  return evidence;
}

}  // namespace satbo::log
