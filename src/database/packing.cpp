#include "database/packing.hpp"

#include <fmt/core.h>

#include <charconv>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::database {

std::string packed(sql::Dialect dialect, const std::vector<sql::Fragment>& numbers) {
  constexpr std::ptrdiff_t kPerArray = 100;
  std::vector<std::string> arrays;
  for (auto first = numbers.begin(); first != numbers.end();) {
    const auto last = first + std::min(kPerArray, numbers.end() - first);
    const std::string items = sql::comma_list({first, last});
    arrays.push_back(dialect == sql::Dialect::PostgreSQL ? "ARRAY[" + items + "]"
                     : dialect == sql::Dialect::SQLite   ? "json_array(" + items + ")"
                                                         : "tuple(" + items + ")");
    first = last;
  }
  return join(arrays, ", ");
}

Cells unpacked(const Cells& row, std::size_t count) {
  constexpr std::string_view kPunctuation = "{}[](),'\" ";
  Cells numbers;
  numbers.reserve(count);
  for (const std::optional<std::string_view>& cell : row) {
    const std::string_view text = cell.value_or("");
    for (std::size_t start = 0, end = 0; (start = text.find_first_not_of(kPunctuation, end)) != text.npos;) {
      end = text.find_first_of(kPunctuation, start);
      const std::string_view number = text.substr(start, end - start);
      numbers.push_back(number == "NULL" || number == "null" ? std::nullopt : std::optional(number));
    }
  }
  if (numbers.size() != count)
    throw ExternalError(fmt::format("the database sent {} numbers where {} were due", numbers.size(), count));
  return numbers;
}

log::Count count_in(const std::optional<std::string_view>& cell) {
  const std::string_view text = cell.value_or("0");
  log::Count count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size())
    throw ExternalError(fmt::format("the database sent '{}' where a count was due", text.substr(0, 200)));
  return count;
}

}  // namespace satbo::database
