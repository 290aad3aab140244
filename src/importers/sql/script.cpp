// The flow of a script: blocks, conditions, transactions, routines and SQL in strings.
#include "importers/sql/script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "importers/sql/guard.hpp"
#include "importers/sql/statements.hpp"
#include "rules/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {

using rules::Token;
using rules::TokenKind;

namespace {

/// Whether text that is put together into statements could change a column or a check.
bool may_redefine(std::string_view text) {
  std::string plain;
  for (const char byte : to_lower(text)) {
    const bool blank = byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
    if (!blank || !plain.ends_with(' ')) plain += blank ? ' ' : byte;
  }
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts, [&](std::string_view part) { return plain.find(part) != plain.npos; });
  };
  if (has({"drop table", "rename table", "sp_rename"})) return true;
  if (!has({"alter table", "alter domain", "alter type"})) return false;
  // Generated migrations look up the made-up names of defaults and foreign keys, to drop those.
  const bool drops_others = has({"default_constraints", "foreign_keys", "contype = 'f'", "'foreign key'"});
  return has({"check (", "check(", "drop check", "nocheck", " column ", " rename ", " modify ",
              " add value "}) ||
         (has({"drop constraint"}) && !drops_others);
}

/// What outlasts a block.
struct Progress {
  Catalog catalog;
  /// The text of the routines that could change a table, by name in small letters.
  std::map<std::string, std::string> routines;
  std::size_t depth = 0;
};

class ScriptReader {
 public:
  ScriptReader(Cursor cursor, Progress& progress, bool in_block)
      : cursor_(std::move(cursor)), progress_(progress), catalog_(progress.catalog), in_block_(in_block) {}

  void run() {
    while (!cursor_.at_end()) statement();
  }

 private:
  bool is_transact() const { return cursor_.is_in(ScriptDialect::SqlServer); }

  /// Reads something that runs only so surely.
  void under(Certainty certainty, const std::function<void()>& read) {
    if (++progress_.depth > rules::kMaxNesting)
      cursor_.fail(fmt::format("over the limit of {} levels of nesting", rules::kMaxNesting));
    const Certainty outer = std::exchange(catalog_.certainty, std::min(catalog_.certainty, certainty));
    read();
    catalog_.certainty = outer;
    --progress_.depth;
  }

  void statements_until(std::initializer_list<std::string_view> words) {
    while (!cursor_.at_end() && !cursor_.at({kEndOfBatch}) && !cursor_.at(words)) statement();
  }

  void statement() {
    if (cursor_.at({kInclusion})) catalog_.unread[cursor_.peek().offset] = "the file that this runs";
    if (cursor_.at({kEndOfBatch})) reached_ = Certainty::Surely;
    if (cursor_.at({kEndOfBatch, "DEALLOCATE"})) prepared_.clear();
    if (cursor_.accept(";") || cursor_.accept(kEndOfBatch) || cursor_.accept(kInclusion)) return;
    under(reached_, [&] {
      if ((in_block_ || is_transact()) && control()) return;
      const rules::Offset start = cursor_.peek().offset;
      const bool defines = transaction() || routine() || read_definition(cursor_, catalog_);
      const bool may_assign = !defines && !cursor_.at({"DO", "EXEC", "EXECUTE"});
      if (!defines && !execution()) other();
      if (!in_block_ || !cursor_.at({"BEGIN"})) cursor_.skip_statement();
      if (may_assign) prepared_ += cursor_.text_since(start);
    });
    cursor_.accept(";");
  }

  void other() {
    if (cursor_.at({"GRANT", "REVOKE", "DENY", "SHOW"})) {
      // These may go on with CREATE TABLE.
      while (!cursor_.at_end() && !cursor_.at({";", kEndOfBatch, "TO", "FROM"})) cursor_.take();
    } else if (in_block_ && cursor_.at({"DECLARE", "<"})) {
      while (!cursor_.at_end() && !cursor_.at({"BEGIN"})) cursor_.take();
    } else if (cursor_.at({"DECLARE"}) && (cursor_.peek(2).is("TABLE") || cursor_.peek(3).is("TABLE"))) {
      cursor_.take();
      while (!cursor_.at_end_of_statement()) cursor_.take();
    } else {
      cursor_.skip_part();
    }
  }

  bool control() {
    const bool starts_transaction = is_any(cursor_.peek(1), {"TRAN", "TRANSACTION", "DISTRIBUTED"});
    if (cursor_.accept("IF")) {
      is_transact() ? transact_if() : block_if();
    } else if (!starts_transaction && cursor_.accept("BEGIN")) {
      const bool catches = cursor_.accept("CATCH");
      cursor_.accept("TRY");
      under(catches ? Certainty::Maybe : Certainty::Surely, [&] { statements_until({"END", "EXCEPTION"}); });
      if (cursor_.accept("EXCEPTION")) uncertain_branches();
      close({"TRY", "CATCH"});
    } else if (is_transact() && cursor_.accept("WHILE")) {
      cursor_.skip_statement();
      under(Certainty::Maybe, [&] { statement(); });
    } else if (!is_transact() && cursor_.at({"FOR", "FOREACH", "WHILE", "LOOP", "CASE"})) {
      const rules::Offset start = cursor_.peek().offset;
      tokens_until(cursor_.at({"CASE"}) ? "THEN" : "LOOP");
      prepared_ += cursor_.text_since(start);
      uncertain_branches();
      close({"LOOP", "CASE"});
    } else if (cursor_.at({"RETURN", "GOTO"})) {
      // SQL Server's scripts leave early when they can't go on at all.
      if (!is_transact() || catalog_.certainty == Certainty::Surely)
        reached_ = std::min(reached_, opposite(catalog_.certainty));
      if (cursor_.take().is("GOTO")) reached_ = Certainty::Maybe;
      cursor_.skip_statement();
    } else {
      return false;
    }
    return true;
  }

  void close(std::initializer_list<std::string_view> kinds) {
    if (cursor_.accept("END") && cursor_.at(kinds)) cursor_.take();
    cursor_.accept(";");
  }

  /// Takes the word too.
  std::vector<Token> tokens_until(std::string_view word) {
    std::vector<Token> tokens;
    while (!cursor_.at_end() && !cursor_.accept(word)) tokens.push_back(cursor_.take());
    return tokens;
  }

  void uncertain_branches() {
    under(Certainty::Maybe, [&] {
      while (!cursor_.at_end() && !cursor_.at({"END"})) {
        if (cursor_.at({"WHEN"})) tokens_until("THEN");
        cursor_.accept("ELSE");
        if (!cursor_.at({"END"})) statement();
      }
    });
  }

  void block_if() {
    Certainty reached = Certainty::Surely;
    do {
      const Certainty holds = judge_guard(tokens_until("THEN"), catalog_);
      under(std::min(reached, holds), [&] { statements_until({"ELSIF", "ELSEIF", "ELSE", "END"}); });
      reached = std::min(reached, opposite(holds));
    } while (cursor_.accept("ELSIF") || cursor_.accept("ELSEIF"));
    if (cursor_.accept("ELSE")) under(reached, [&] { statements_until({"END"}); });
    close({"IF"});
  }

  void transact_if() {
    std::vector<Token> condition;
    for (int depth = 0; !cursor_.at_end() && (depth > 0 || !cursor_.at_end_of_statement());) {
      depth += cursor_.at({"(", "CASE"}) ? 1 : cursor_.at({")", "END"}) ? -1 : 0;
      condition.push_back(cursor_.take());
    }
    const Certainty holds = judge_guard(condition, catalog_);
    under(holds, [&] { statement(); });
    if (cursor_.accept("ELSE")) under(opposite(holds), [&] { statement(); });
  }

  bool transaction() {
    if (!cursor_.at({"BEGIN", "START", "COMMIT", "ROLLBACK"})) return false;
    // MySQL can't undo a definition. One that may not run is for when the script has failed.
    if (!cursor_.take().is("ROLLBACK")) {
      catalog_.mark();
    } else if (!is_mysql(cursor_.dialect()) && catalog_.certainty == Certainty::Surely) {
      catalog_.doubt_since_mark("the script rolls back a change to it");
    }
    return true;
  }

  /// A routine's body doesn't run where it stands.
  bool routine() {
    // As far as the kind in CREATE DEFINER = `root` @ `localhost` TRIGGER.
    constexpr std::size_t kFarthest = 9;
    if (!cursor_.at({"CREATE"}) && !(is_transact() && cursor_.at({"ALTER"}))) return false;
    std::size_t ahead = 1;
    const bool has_definer = cursor_.peek(1).is("DEFINER") || cursor_.peek(3).is("DEFINER");
    while (is_any(cursor_.peek(ahead), {"OR", "REPLACE", "ALTER", "TEMP", "TEMPORARY", "CONSTRAINT"}) ||
           (has_definer && ahead < kFarthest &&
            !is_any(cursor_.peek(ahead), {"FUNCTION", "PROCEDURE", "TRIGGER", "EVENT", "VIEW"})))
      ++ahead;
    const Token& kind = cursor_.peek(ahead);
    if (!is_any(kind, {"FUNCTION", "PROCEDURE", "PROC", "TRIGGER", "EVENT", "RULE"})) return false;
    for (std::size_t i = 0; i <= ahead; ++i) cursor_.take();
    cursor_.phrase({"IF", "NOT", "EXISTS"});
    const std::string name = to_lower(cursor_.table_name().name);
    if (kind.is("TRIGGER")) {
      tokens_until("ON");
      const TableName table = cursor_.table_name();
      if (!name.starts_with("satbo_") && catalog_.table_named(table) != nullptr)
        catalog_.alter(table, {[](TableDefinition& each, bool) { each.unread.insert("the triggers on"); }},
                       false);
    }
    if (std::string body = cursor_.skip_routine(); may_redefine(body))
      progress_.routines[name] = std::move(body);
    return true;
  }

  /// DO, EXECUTE and calls.
  bool execution() {
    if (!cursor_.at({"DO", "EXEC", "EXECUTE", "CALL", "SELECT", "PERFORM"})) return false;
    const Token& verb = cursor_.take();
    if (is_transact() && cursor_.peek(1).is(".") &&
        is_any({TokenKind::Word, cursor_.peek().text}, {"sys", "dbo"})) {
      cursor_.take();
      cursor_.take();
    }
    if (cursor_.at({"sp_bindrule"})) catalog_.unread[verb.offset] = "the rule that this binds";
    if (cursor_.at({"sp_rename"})) return read_definition(cursor_, catalog_);
    const bool runs_text =
        verb.is("DO") || (is_any(verb, {"EXEC", "EXECUTE"}) &&
                          (!is_transact() || cursor_.at({"("}) || cursor_.accept("sp_executesql")));
    std::vector<Token> texts;
    std::string called;
    bool is_constant = true;
    for (int depth = 0; !cursor_.at_end() && (depth > 0 || !cursor_.at_end_of_statement());) {
      depth += cursor_.at({"(", "CASE"}) ? 1 : cursor_.at({")", "END"}) ? -1 : 0;
      const Token& token = cursor_.take();
      if (const auto found = progress_.routines.find(to_lower(token.text)); found != progress_.routines.end())
        called += found->second;
      if (token.kind == TokenKind::Text && token.text != "plpgsql") texts.push_back(token);
      is_constant =
          is_constant && (token.kind == TokenKind::Text ||
                          is_any(token, {"(", ")", "=", "@statement", "@stmt", "LANGUAGE", "plpgsql"}));
    }
    if (runs_text && is_constant && texts.size() == 1) {
      run_text(texts[0], verb.is("DO"));
    } else if (runs_text || !called.empty()) {
      doubt(called + (runs_text ? prepared_ : "") + cursor_.text_since(verb.offset));
    }
    return true;
  }

  void doubt(const std::string& text) {
    if (may_redefine(text))
      catalog_.doubt_tables_in(text,
                               "the script may change it by a routine, or by SQL that it puts together");
  }

  void run_text(const Token& text, bool is_block) {
    const rules::Source& script = cursor_.source();
    std::vector<Token> tokens;
    try {
      tokens = scan_script({script.name, text.text}, cursor_.dialect());
    } catch (const InputError&) {
      return doubt(text.text);
    }
    // Exact between dollar signs, and near enough between quotes.
    const rules::Offset start = script.text.find(script.text[text.offset] == '$' ? '$' : '\'',
                                                 text.offset + (script.text[text.offset] == '$' ? 1 : 0)) +
                                1;
    for (Token& token : tokens) token.offset = std::min(token.offset + start, script.text.size());
    ScriptReader({script, std::move(tokens), cursor_.dialect()}, progress_, is_block).run();
  }

  Cursor cursor_;
  Progress& progress_;
  Catalog& catalog_;
  bool in_block_;
  /// Whether no RETURN has ended the block or batch.
  Certainty reached_ = Certainty::Surely;
  /// The statements of the block or batch that could have put SQL into a variable.
  std::string prepared_;
};

}  // namespace

Catalog read_script(const rules::Source& script, ScriptDialect dialect) {
  Progress progress;
  ScriptReader({script, scan_script(script, dialect), dialect}, progress, false).run();
  return std::move(progress.catalog);
}

}  // namespace satbo::sql
