#include "logic/likely_texts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/like.hpp"
#include "rules/value_list.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Op;

namespace {

std::string match_of(const rules::LikePattern& pattern, std::string_view filler) {
  std::string text;
  for (const auto& [kind, byte] : pattern.parts()) {
    if (kind == rules::LikePattern::Kind::AnyText) {
      text += filler;
    } else {
      text += kind == rules::LikePattern::Kind::Byte ? byte : 'x';
    }
  }
  return text;
}

struct TextClues {
  std::set<std::string> texts{"", "other", "Other", "OTHER"};
  std::vector<rules::LikePattern> patterns;
  std::set<std::size_t> lengths;

  void read(const Expr& node) {
    constexpr int kLongest = 300;
    if (const auto* text = std::get_if<std::string>(&node->value)) texts.insert(*text);
    if (node->op == Op::ToInteger) texts.insert({"0", "1", "11111111111111111", "12345678901234567"});
    if (node->list && node->list->type() == rules::Type::Text && !node->list->values().empty())
      texts.insert(std::get<std::string>(node->list->values().front()));
    if (node->op == Op::Like && node->args[1]->op == Op::Literal &&
        node->args[1]->type == rules::Type::Text) {
      patterns.emplace_back(std::get<std::string>(node->args[1]->value), escape_of(*node));
    }
    if (std::ranges::none_of(node->args, [](const Expr& arg) { return arg->op == Op::Length; })) return;
    for (const Expr& arg : node->args) {
      const auto* size = std::get_if<rules::Number>(&arg->value);
      if (size == nullptr || *size < 0 || *size > kLongest) continue;
      const auto length = static_cast<std::size_t>(size->floor().numerator());
      lengths.insert({length > 0 ? length - 1 : 0, length, length + 1});
    }
  }
};

}  // namespace

std::vector<std::string> likely_texts(const std::vector<Expr>& conditions) {
  constexpr std::size_t kMostTexts = 400;
  TextClues clues;
  for (const Expr& condition : conditions)
    for_each_node(condition, [&](const Expr& node) { clues.read(node); });
  std::vector<std::string> likely;
  for (const std::size_t length : clues.lengths) likely.emplace_back(length, 'x');
  for (const rules::LikePattern& pattern : clues.patterns) {
    likely.insert(likely.end(), {match_of(pattern, ""), match_of(pattern, "x")});
    const std::size_t shortest = match_of(pattern, "").size();
    for (const std::size_t length : clues.lengths) {
      if (length > shortest) likely.push_back(match_of(pattern, std::string(length - shortest, 'x')));
    }
  }
  for (const std::string& text : clues.texts)
    likely.insert(likely.end(), {text, to_upper(text), to_lower(text), text + " "});
  for (std::size_t i = 0; i < clues.patterns.size() && likely.size() < kMostTexts; ++i) {
    for (const rules::LikePattern& other : clues.patterns)
      likely.push_back(match_of(clues.patterns[i], "") + match_of(other, ""));
  }
  likely.resize(std::min(likely.size(), kMostTexts));
  return likely;
}

std::vector<std::string> with_any_check_digits(Op check, const std::string& text) {
  const bool is_luhn = check == Op::LuhnValid;
  std::vector<std::string> texts;
  if (text.size() < (is_luhn ? 1 : 4)) return texts;
  for (int digits = 0; digits < (is_luhn ? 10 : 100); ++digits) {
    texts.push_back(is_luhn ? fmt::format("{}{}", text.substr(0, text.size() - 1), digits)
                            : fmt::format("{}{:02}{}", text.substr(0, 2), digits, text.substr(4)));
  }
  return texts;
}

}  // namespace satbo::logic
