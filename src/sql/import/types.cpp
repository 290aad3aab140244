#include "sql/import/types.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Type;

Collation collation_named(std::string_view name) {
  const std::string word = to_upper(name);
  if (word == "NOCASE") return Collation::IgnoreCase;
  return word == "C" || word == "POSIX" || word == "BINARY" ? Collation::Bytes : Collation::Language;
}

std::optional<TypeMeaning> meaning_of(const TypeName& name, Dialect dialect) {
  using enum TypeMeaning::Storage;
  const bool sqlite = dialect == Dialect::SQLite;
  const auto is = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, name.words) != words.end();
  };
  const auto has = [&](std::string_view part) { return name.words.find(part) != std::string::npos; };
  if (name.is_array) return std::nullopt;
  if (is({"", "ANY"})) return TypeMeaning{Type::Null, {}, EitherByValue};
  if (is({"BOOLEAN", "BOOL", "BIT"}) && name.sizes.empty()) return TypeMeaning{Type::Boolean, {}, Integer};
  if (is({"DATE"})) return TypeMeaning{Type::Date};
  if (has("TIMESTAMP") || has("DATETIME")) return TypeMeaning{Type::Timestamp};
  if (is({"INTERVAL"})) return TypeMeaning{Type::Interval};
  if (is({"INTEGER", "INT", "SMALLINT", "BIGINT", "TINYINT", "MEDIUMINT", "INT2", "INT4", "INT8", "SERIAL",
          "SMALLSERIAL", "BIGSERIAL", "UNSIGNED BIG INT"})) {
    return TypeMeaning{Type::Number, 0, Integer};
  }
  if (is({"REAL", "FLOAT", "FLOAT4", "FLOAT8", "DOUBLE", "DOUBLE PRECISION"}))
    return TypeMeaning{Type::Number};
  if (is({"NUMERIC", "DECIMAL", "DEC", "NUMBER", "MONEY", "SMALLMONEY"})) {
    TypeMeaning meaning{Type::Number, {}, sqlite ? EitherByValue : Fraction};
    const int scale = name.sizes.size() > 1 ? name.sizes[1] : 0;
    if (!name.sizes.empty() && scale >= 0 && scale <= rules::kMaxScale) meaning.scale = scale;
    return meaning;
  }
  if (is({"TEXT", "NTEXT", "CITEXT", "CLOB", "STRING", "UUID", "NAME"}) || has("CHAR"))
    return TypeMeaning{Type::Text};
  return std::nullopt;
}

}  // namespace satbo::sql
