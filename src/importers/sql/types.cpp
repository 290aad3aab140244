#include "importers/sql/types.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Type;

Collation collation_named(std::string_view name, ScriptDialect dialect, Collation::Source source) {
  const std::string word = to_lower(name) + "_";
  const auto has = [&](std::string_view part) { return word.find(part) != word.npos; };
  switch (dialect) {
    case ScriptDialect::PostgreSQL:
      return {word == "c_" || word == "posix_" || word == "ucs_basic_", false, false, false, source};
    case ScriptDialect::SQLite: return {true, word == "nocase_", false, word == "rtrim_", source};
    case ScriptDialect::SqlServer: {
      const bool is_binary = has("_bin_") || has("_bin2_");
      return {is_binary, !is_binary && !has("_cs_"), has("_ai_"), true, source};
    }
    case ScriptDialect::MySQL:
    case ScriptDialect::MariaDB: break;
  }
  if (word == "binary_") return {true, false, false, false, source};
  const bool is_newest_default = dialect == ScriptDialect::MySQL && (name.empty() || word == "utf8mb4_");
  const bool ignores_case = !has("_bin_") && !has("_cs_");
  return {has("_bin_"), ignores_case, has("_ai_") || (ignores_case && !has("_as_")),
          !is_newest_default && !has("_0900_") && !has("_nopad_"), source};
}

std::optional<TypeMeaning> meaning_of(const TypeName& name, ScriptDialect dialect) {
  using enum TypeMeaning::Storage;
  const bool sqlite = dialect == ScriptDialect::SQLite;
  const bool mysql = is_mysql(dialect);
  const bool microsoft = dialect == ScriptDialect::SqlServer;
  const auto is = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, name.words) != words.end();
  };
  const auto has = [&](std::string_view part) { return name.words.find(part) != std::string::npos; };
  const bool is_unsigned = (mysql && (name.is_unsigned || is({"SERIAL"}))) || (microsoft && is({"TINYINT"}));
  // SQL Server's TIMESTAMP is a row's version.
  if (name.is_array || (microsoft && is({"TIMESTAMP"}))) return std::nullopt;
  if (is({"", "ANY"})) return TypeMeaning{Type::Null, {}, EitherByValue};
  if (is({"BOOLEAN", "BOOL", "BIT"}) && (name.sizes.empty() || (mysql && name.sizes[0] == 1)))
    return TypeMeaning{Type::Boolean, {}, Integer};
  if (is({"DATE"})) return TypeMeaning{Type::Date};
  if (has("TIMESTAMP") || has("DATETIME"))
    return TypeMeaning{.type = Type::Timestamp, .has_zone = has("TZ") || has("WITH TIME")};
  if (is({"INTERVAL"})) return TypeMeaning{Type::Interval};
  if (is({"INTEGER", "INT", "SMALLINT", "BIGINT", "TINYINT", "MEDIUMINT", "INT2", "INT4", "INT8", "SERIAL",
          "SMALLSERIAL", "BIGSERIAL", "UNSIGNED BIG INT"}) ||
      (mysql && is({"YEAR", "SIGNED", "SIGNED INT", "SIGNED INTEGER"}))) {
    return TypeMeaning{Type::Number, 0, Integer, is_unsigned};
  }
  if (is({"REAL", "FLOAT", "FLOAT4", "FLOAT8", "DOUBLE", "DOUBLE PRECISION"}))
    return TypeMeaning{Type::Number, {}, Fraction, is_unsigned};
  if (is({"NUMERIC", "DECIMAL", "DEC", "FIXED", "NUMBER", "MONEY", "SMALLMONEY"})) {
    constexpr int kMoneyScale = 4;
    TypeMeaning meaning{Type::Number, {}, sqlite ? EitherByValue : Fraction, is_unsigned, has("MONEY")};
    const int scale = name.sizes.size() > 1 ? name.sizes[1] : has("MONEY") ? kMoneyScale : 0;
    if ((!name.sizes.empty() || mysql || microsoft) && scale >= 0 && scale <= rules::kMaxScale)
      meaning.scale = scale;
    return meaning;
  }
  if (is({"CLOB", "STRING", "UUID", "UNIQUEIDENTIFIER", "NAME", "SYSNAME", "ENUM"}) || has("CHAR") ||
      name.words.ends_with("TEXT"))
    return TypeMeaning{Type::Text};
  return std::nullopt;
}

}  // namespace satbo::sql
