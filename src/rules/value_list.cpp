#include "rules/value_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/inference.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

std::string_view listed_text(const Value& value) {
  return std::get<std::string>(value);
}

bool is_plain_number(std::string_view text) {
  const bool is_padded = text.size() > 1 && text[0] == '0' && text[1] != '.';
  return !is_padded && text.find_first_not_of("0123456789.-") == text.npos && Number::parse(text);
}

}  // namespace

ValueList::ValueList(Type type, std::vector<Value> values, std::string file)
    : type_(type), values_(std::move(values)), file_(std::move(file)), likely_types_(type_bit(type)) {
  if (!std::is_sorted(values_.begin(), values_.end())) std::sort(values_.begin(), values_.end());
  values_.erase(std::unique(values_.begin(), values_.end()), values_.end());
  for (const Value& value : values_) hash_ = hash_ * 1'000'003 + hash_of(value);
  const auto all = [&](const auto& test) { return std::ranges::all_of(values_, test, listed_text); };
  if (is_time(type) ||
      (type == Type::Text && all([](std::string_view text) { return parse_timestamp(text).has_value(); })))
    likely_types_ |= kTimeTypes;
  if (type == Type::Text && !file_.empty() && all(is_plain_number)) likely_types_ |= type_bit(Type::Number);
}

std::shared_ptr<const ValueList> ValueList::from_lines(std::string_view text, std::string file) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const auto end = static_cast<std::size_t>(
        std::ranges::find_if(text, [](char byte) { return byte == '\n' || byte == '\r'; }) - text.begin());
    if (const std::string_view line = trim(text.substr(0, end)); !line.empty()) lines.push_back(line);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  std::ranges::sort(lines);  // Views are far quicker to sort than Values.
  std::vector<Value> values;
  values.reserve(lines.size());
  for (const std::string_view line : lines) values.emplace_back(std::string(line));
  return std::make_shared<const ValueList>(Type::Text, std::move(values), std::move(file));
}

bool ValueList::contains(const Value& value) const {
  return std::binary_search(values_.begin(), values_.end(), value);
}

bool ValueList::contains_text(std::string_view text) const {
  return std::ranges::binary_search(values_, text, {}, listed_text);
}

std::shared_ptr<const ValueList> ValueList::as_type(Type type) const {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const ValueList>& list = converted_[type];
  if (list) return list;
  std::vector<Number> numbers;
  numbers.reserve(values_.size());
  for (const Value& value : values_) {
    const std::string_view text = listed_text(value);
    const std::optional<Number> number = is_time(type) ? parse_timestamp(text) : Number::parse(text);
    if (!number)
      throw InputError(fmt::format("'{}' is not {}", printable(text.substr(0, 60)), describe(type)));
    numbers.push_back(*number);
  }
  std::sort(numbers.begin(), numbers.end(), [](const Number& left, const Number& right) {
    return left.denominator() == right.denominator() ? left.numerator() < right.numerator() : left < right;
  });
  list = std::make_shared<const ValueList>(type, std::vector<Value>(numbers.begin(), numbers.end()), file_);
  return list;
}

}  // namespace satbo::rules
