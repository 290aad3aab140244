#include "rules/list_parser.hpp"

#include <algorithm>
#include <filesystem>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "rules/binder.hpp"
#include "rules/expression_parser.hpp"
#include "rules/value_list.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

constexpr std::size_t kMaxListFileBytes = std::size_t{128} << 20;

std::shared_ptr<const ValueList> read_list_file(Tokens& tokens) {
  namespace fs = std::filesystem;
  if (tokens.peek().kind != TokenKind::Text) tokens.expected("a file's name in single quotes");
  const Token& name = tokens.take();
  const Source& source = tokens.source();
  // Reports quote a list's values, so rules under review must not reach other files of the machine.
  const fs::path relative = fs::path(name.text).lexically_normal();
  if (relative.empty() || relative.is_absolute() || *relative.begin() == ".." ||
      name.text.find('\0') != std::string::npos)
    source.fail(name.offset, "a list's file must be in the rule file's folder, or below it");
  const fs::path folder = fs::path(source.file()).parent_path();
  const std::string path = ((folder.empty() ? "." : folder) / relative).string();
  try {
    std::error_code unreadable;
    if (fs::exists(path, unreadable) && !fs::is_regular_file(path, unreadable))
      throw InputError(path + ": not a plain file");
    return ValueList::from_lines(decode_text(read_file(path, kMaxListFileBytes), path, {}), name.text);
  } catch (const InputError& error) {
    source.fail(name.offset, error.what());
  }
}

std::shared_ptr<const ValueList> read_list_values(Tokens& tokens) {
  const std::vector<Expr> items = read_list(tokens);
  const Type widest = std::ranges::max(items, {}, &Node::type)->type;
  std::vector<Value> values;
  for (const Expr& item : items) {
    const Expr value = coerce_literal(item, widest);
    if (value->op != Op::Literal || is_null(value->value) || value->type > Type::Timestamp ||
        !common_type(value->type, widest))
      tokens.source().fail(item->offset, "a list holds constants of one type, and no NULL");
    values.push_back(value->value);
  }
  return std::make_shared<const ValueList>(widest, std::move(values));
}

}  // namespace

Expr read_list_statement(Tokens& tokens, const Token& name) {
  return make({.op = Op::InList,
               .name = name.text,
               .list = tokens.accept("FROM") ? read_list_file(tokens) : read_list_values(tokens),
               .offset = name.offset});
}

}  // namespace satbo::rules
