#include "log/file/running_sums.hpp"

#include "log/columns/column.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {

/// 0 for what is no number, or is too long to be added safely.
rules::Int128 RunningSums::billionths_in(std::size_t row, std::size_t column, char mark) {
  constexpr int kScale = 9;
  const CsvGrid::Row& place = grid_.rows()[row];
  if (column >= place.width) return 0;
  Tidying tidying;
  const std::optional<Spelt> number = read_number(grid_.clean(grid_.raw(place.first, column), tidying), mark);
  if (!number || number->scale > kScale || number->units > kMaxUnit || number->units < -kMaxUnit) return 0;
  return number->units * kPowersOfTen[kScale - number->scale];
}

std::size_t RunningSums::rows_that_add_up(std::size_t first_row, std::size_t row, std::size_t column) {
  for (const char mark : {'.', ','}) {
    const rules::Int128 figure = billionths_in(row, column, mark);
    if (figure == 0) continue;
    std::vector<Sum>& sums = sums_.try_emplace({column, mark}, 1).first->second;
    for (std::size_t next = sums.size() - 1; next < row; ++next) {
      Sum sum = sums.back();
      if (!is_left_out_[next]) sum = {sum.billionths + billionths_in(next, column, mark), sum.rows + 1};
      sums.push_back(sum);
    }
    if (sums[row].billionths - sums[first_row].billionths == figure)
      return sums[row].rows - sums[first_row].rows;
  }
  return 0;
}

}  // namespace satbo::log
