// A whole field of a table at once, for statistics.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "log/columns/column.hpp"
#include "log/columns/dictionary.hpp"
#include "log/table.hpp"

namespace satbo::log {
namespace {

template <class Key>
std::vector<std::uint32_t> dense_ranks(std::vector<std::pair<Key, std::uint32_t>> keyed, std::size_t size) {
  std::ranges::sort(keyed, {}, &std::pair<Key, std::uint32_t>::first);
  std::vector<std::uint32_t> ranks(size);
  std::uint32_t rank = 0;
  for (std::size_t i = 0; i < keyed.size(); ++i)
    ranks[keyed[i].second] = rank += i == 0 || keyed[i].first != keyed[i - 1].first ? 1 : 0;
  return ranks;
}

}  // namespace

std::vector<double> Table::numbers(std::size_t field) const {
  std::vector<double> values(size(), NAN);
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    const Column& column = blocks_[block]->columns[field];
    const Units units = column.unpack();
    const auto unit = static_cast<double>(kPowersOfTen[column.scale()]);
    column.present().for_each([&](std::size_t row) {
      values[starts_[block] + row] =
          column.is_wide() ? std::get<rules::Number>(column.value(row, rules::Type::Number)).to_double()
                           : static_cast<double>(units[row]) / unit;
    });
  }
  return values;
}

rules::Number Table::sum(std::size_t field, const Bitmap& rows) const {
  rules::Number total;
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    const Column& column = blocks_[block]->columns[field];
    const Bitmap own =
        Bitmap::where(blocks_[block]->size, [&](std::size_t row) { return rows.test(starts_[block] + row); });
    total = total + column.sum(column.unpack(), own);
  }
  return total;
}

std::vector<std::uint32_t> Table::ranks(std::size_t field) const {
  if (schema()[field].type != rules::Type::Text) {
    const std::vector<double> values = numbers(field);
    std::vector<std::pair<double, std::uint32_t>> keyed;
    keyed.reserve(values.size());
    for (std::uint32_t row = 0; row < values.size(); ++row) {
      if (!std::isnan(values[row])) keyed.emplace_back(values[row], row);
    }
    return dense_ranks(std::move(keyed), size());
  }
  Dictionary dictionary;
  std::vector<std::pair<std::string_view, std::uint32_t>> words;
  std::vector<std::uint32_t> ranks(size());
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    const Column& column = blocks_[block]->columns[field];
    const Units units = column.unpack();
    column.present().for_each([&](std::size_t row) {
      const std::string_view word = column.words()[units[row]];
      const std::uint32_t number = ranks[starts_[block] + row] = dictionary.code_of(word) + 1;
      if (number > words.size()) words.emplace_back(word, number);
    });
  }
  const std::size_t numbers_used = words.size() + 1;
  const std::vector<std::uint32_t> rank_of = dense_ranks(std::move(words), numbers_used);
  for (std::uint32_t& rank : ranks) rank = rank_of[rank];
  return ranks;
}

}  // namespace satbo::log
