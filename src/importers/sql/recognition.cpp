// Each dialect scans the script its own way, and is held against the forms that it then finds and doesn't
// accept. Those with the fewest remain. SQLite accepts nearly any type and quote, so ties are common; among
// them, what is customary in a dialect decides the order.
#include "importers/sql/recognition.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <sstream>

#include "base/text.hpp"
#include "importers/sql/scanner.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

constexpr unsigned bit_of(ScriptDialect dialect) {
  return 1U << static_cast<unsigned>(dialect);
}

constexpr unsigned kPostgres = bit_of(ScriptDialect::PostgreSQL);
constexpr unsigned kLite = bit_of(ScriptDialect::SQLite);
constexpr unsigned kMysqlProper = bit_of(ScriptDialect::MySQL);
constexpr unsigned kMaria = bit_of(ScriptDialect::MariaDB);
constexpr unsigned kMy = kMysqlProper | kMaria;
constexpr unsigned kMicrosoft = bit_of(ScriptDialect::SqlServer);

struct Marks {
  unsigned accepted_by;
  unsigned customary_in;
  /// Runs of tokens, between semicolons. In a run, | parts alternatives, and <...> is a kind of token.
  const char* forms;
};

constexpr std::array kMarks{
    Marks{
        kPostgres, 0,
        ":: <name>; pg_catalog .; ILIKE; <name>|) ~|~*|!~|!~*|~~; SIMILAR TO; INHERITS (; ARRAY [; [ ]; <$>;"
        "<column> TIMESTAMPTZ|BIGSERIAL|JSONB|BYTEA|CITEXT; AS ENUM; CREATE DOMAIN|EXTENSION; TABLE ONLY;"
        "OWNER TO; NOT VALID; NO INHERIT; WITH|WITHOUT TIME ZONE; PARTITION OF; AS IDENTITY; ) . <name>;"
        "btrim|num_nonnulls|num_nulls|date_trunc|date_part|starts_with|strpos (; INCLUDING <name>; "
        "search_path"},
    Marks{kLite, 0,
          "AUTOINCREMENT; WITHOUT ROWID; GLOB; NOCASE; PRAGMA; sqlite_sequence; ==; ) STRICT;"
          "typeof|julianday|unixepoch|strftime (; date|datetime ( <text>"},
    Marks{kMy, 0,
          ") ENGINE; AUTO_INCREMENT; CHARSET =; CHARACTER SET; <column> ENUM|SET ( <text>; COMMENT <text>; "
          "<=>; &&;"
          "<name>|) DIV|RLIKE|XOR; LOCK TABLES; UNIQUE|FULLTEXT KEY; , KEY <name> ( <name>; ZEROFILL; RENAME "
          "TABLE;"
          "TABLE <name> MODIFY|CHANGE; ON UPDATE CURRENT_TIMESTAMP; SET NAMES; INTERVAL <number>; "
          "curdate|date_add ("},
    Marks{kMysqlProper, 0,
          "DROP|ALTER CHECK; utf8mb4_0900_ai_ci|utf8mb4_0900_as_ci|utf8mb4_0900_as_cs|utf8mb4_0900_bin"},
    Marks{kMaria, 0, "utf8mb4_uca1400_ai_ci; OR REPLACE TABLE"},
    Marks{kMicrosoft, 0,
          "<go>; <column> <name> IDENTITY; IDENTITY ( <number>; CLUSTERED|NONCLUSTERED; NOCHECK; ( max ); "
          "dbo .;"
          "getdate|getutcdate|sysdatetime|len|dateadd|datepart|object_id (; EXEC <name>; sp_rename; "
          "PERSISTED; ON <[>"},
    Marks{kPostgres | kMicrosoft, 0, "CREATE TYPE"},
    Marks{kPostgres | kMysqlProper, 0, "NOT ENFORCED"},
    Marks{kPostgres | kMy, 0, "extract|now|greatest|least|char_length (; <column> SERIAL"},
    Marks{kMy | kMicrosoft, 0, "USE <name>; isnull|datediff|year|month ("},
    Marks{kLite | kMicrosoft, 0, "<[>; iif ("},
    Marks{kLite | kMy, 0, "<`>; ifnull (; REGEXP; <column> BLOB"},
    Marks{kLite | kMy, kMy,
          "<name> UNSIGNED; <column> MEDIUMINT|LONGTEXT|MEDIUMTEXT|TINYTEXT; <column> INT|TINYINT|BIGINT ( "
          "<number>;"
          "<`> VARCHAR|CHAR|INT|BIGINT|DECIMAL|DATETIME"},
    Marks{kLite | kMicrosoft, kMicrosoft,
          "<column> UNIQUEIDENTIFIER|DATETIME2|DATETIMEOFFSET|SMALLDATETIME|SMALLMONEY|NTEXT; <column> <[>;"
          "<[> MONEY|BIT|TINYINT; LIKE <class>"},
    Marks{~kPostgres, kMicrosoft, "<column> NVARCHAR"},
    Marks{~kPostgres, 0, "<column> DATETIME|TINYINT"},
    Marks{~kLite, 0, "ADD|DROP CONSTRAINT; ALTER COLUMN; CREATE SCHEMA|DATABASE"},
    Marks{~kMy, 0, "<\">; <column> VARCHAR ,|)|NOT|CHECK"},
    Marks{~kMicrosoft, 0,
          "TABLE IF NOT; <column> BOOLEAN|BOOL|TIMESTAMP; ADD|RENAME COLUMN; RENAME TO; length|substr (; "
          "TRUE|FALSE"}};

struct Form {
  /// The alternatives for each token.
  std::vector<std::vector<std::string>> tokens;
  const Marks* marks;
};

std::vector<std::string> parts_of(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) {
    if (!part.empty()) parts.push_back(part);
  }
  return parts;
}

/// By what their first token may be, in small letters.
const std::multimap<std::string, std::shared_ptr<Form>>& known_forms() {
  static const auto kForms = [] {
    std::multimap<std::string, std::shared_ptr<Form>> forms;
    for (const Marks& marks : kMarks) {
      for (const std::string& run : parts_of(to_lower(marks.forms), ';')) {
        const auto form = std::make_shared<Form>(Form{{}, &marks});
        for (const std::string& token : parts_of(run, ' ')) form->tokens.push_back(parts_of(token, '|'));
        for (const std::string& first : form->tokens[0]) forms.emplace(first, form);
      }
    }
    return forms;
  }();
  return kForms;
}

/// All that the token may be called in a form.
std::vector<std::string> labels_of(const rules::Source& script, std::span<const Token> tokens,
                                   std::size_t at) {
  const Token& token = tokens[at];
  if (token.kind == TokenKind::End) return {};
  if (token.kind == TokenKind::Number) return {"<number>"};
  if (token.kind == TokenKind::Symbol)
    return {token.is(kEndOfBatch) && (script.text[token.offset] | 0x20) == 'g' ? "<go>" : token.text};
  const char opener = script.text[token.offset];
  if (token.kind == TokenKind::Text) {
    const bool has_class =
        token.text.find('[') < token.text.find(']') && token.text.find('-') != std::string::npos;
    return {"<text>", opener == '$' ? "<$>" : has_class ? "<class>" : ""};
  }
  std::vector<std::string> labels{
      "<name>", token.kind == TokenKind::Word ? to_lower(token.text) : std::string{'<', opener, '>'}};
  // Only before a dot is a quoted word sure to be no column.
  if (token.kind != TokenKind::Word && tokens[at + 1].is(".")) labels.push_back(to_lower(token.text));
  if (at > 0 && (tokens[at - 1].is("(") || tokens[at - 1].is(",")) && !token.is("CONSTRAINT") &&
      !token.is("NOT"))
    labels.emplace_back("<column>");
  return labels;
}

struct Evidence {
  ScriptDialect dialect;
  /// Different forms that the dialect doesn't accept.
  std::size_t objections = 0;
  bool is_customary = false;
};

Evidence evidence_for(ScriptDialect dialect, const rules::Source& script) {
  std::vector<Token> tokens;
  try {
    tokens = scan_script(script, dialect);
  } catch (const InputError&) {
    return {dialect, SIZE_MAX};
  }
  const auto stands_at = [&](const Form& form, std::size_t at) {
    for (std::size_t i = 1; i < form.tokens.size(); ++i) {
      const std::vector<std::string> labels = labels_of(script, tokens, std::min(at + i, tokens.size() - 1));
      if (std::ranges::find_first_of(labels, form.tokens[i]) == labels.end()) return false;
    }
    return true;
  };
  std::set<const Form*> found;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (at > 1 && tokens[at - 2].is("ENGINE") && tokens[at].text.ends_with("MergeTree"))
      script.fail(tokens[at].offset, "ClickHouse's SQL can't be read as rules");
    for (const std::string& label : labels_of(script, tokens, at)) {
      for (auto [each, end] = known_forms().equal_range(label); each != end; ++each) {
        if (!found.contains(each->second.get()) && stands_at(*each->second, at))
          found.insert(each->second.get());
      }
    }
  }
  Evidence evidence{dialect, 0, dialect == ScriptDialect::PostgreSQL};
  for (const Form* form : found) {
    evidence.objections += (form->marks->accepted_by & bit_of(dialect)) == 0 ? 1 : 0;
    evidence.is_customary = evidence.is_customary || (form->marks->customary_in & bit_of(dialect)) != 0;
  }
  return evidence;
}

/// What the script's comments say: our own mark, or the heading of a dump.
std::optional<ScriptDialect> stated_dialect(const rules::Source& script) {
  constexpr std::string_view kMark = "\n-- dialect:";
  const std::string text = "\n" + to_lower(script.text);
  const auto line_from = [&](std::size_t start) {
    return std::string_view(text).substr(start, text.find_first_of("\r\n", start) - start);
  };
  if (const std::size_t at = text.find(kMark); at != text.npos) {
    const std::optional<ScriptDialect> named = script_dialect_named(trim(line_from(at + kMark.size())));
    if (!named) script.fail(at, "the dialect is postgresql, sqlite, mysql, mariadb or sqlserver");
    return named;
  }
  const std::size_t version = text.find("\n-- server version");
  if (version == text.npos ||
      (text.find("\n-- mysql dump") == text.npos && text.find("\n-- mariadb dump") == text.npos))
    return std::nullopt;
  return line_from(version + 1).find("mariadb") == text.npos ? ScriptDialect::MySQL : ScriptDialect::MariaDB;
}

}  // namespace

std::vector<ScriptDialect> possible_dialects(const rules::Source& script) {
  if (const std::optional<ScriptDialect> stated = stated_dialect(script)) return {*stated};
  std::vector<Evidence> ranked;
  ranked.reserve(kScriptDialects.size());
  for (const ScriptDialect dialect : kScriptDialects) ranked.push_back(evidence_for(dialect, script));
  std::ranges::stable_sort(
      ranked, {}, [](const Evidence& each) { return std::pair(each.objections, !each.is_customary); });
  std::vector<ScriptDialect> dialects;
  for (const Evidence& each : ranked) {
    if (each.objections == ranked[0].objections) dialects.push_back(each.dialect);
  }
  return dialects;
}

}  // namespace satbo::sql
