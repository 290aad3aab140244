#include "database/session.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"
#include "database/tab_separated.hpp"
#include "database/url.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

std::unique_ptr<Connection> connect_to(const std::string& url, std::chrono::seconds timeout) {
  const std::optional<sql::Dialect> engine = engine_of(url);
  if (!engine) throw InputError("expected a postgresql://, clickhouse:// or sqlite: URL");
  if (engine == sql::Dialect::SQLite) return connect_sqlite(url, timeout);
  check_credentials(url);
  return engine == sql::Dialect::PostgreSQL ? connect_postgresql(url, timeout)
                                            : connect_clickhouse(url, timeout);
}

}  // namespace

Session::Session(const std::string& url, DatabaseOptions options, Notices notices)
    : options_(std::move(options)), notices_(std::move(notices)) {
  if (options_.table.empty() && engine_of(url) != sql::Dialect::SQLite)
    throw InputError("name the log's table with --table");
  connection_ = connect_to(url, options_.timeout);
  table_ = connection_->describe(options_.table);
  connection_->heartbeat = [this] { show_progress(); };
  for (const std::string& caution : table_.cautions) notices_.warn(table_.name + ": " + caution);
  if (options_.journal.empty()) return;
  journal_.emplace(options_.journal, without_secrets(url) + "\n" + table_.name);
  if (journal_->size() > 0) {
    notices_.warn(fmt::format("{}: resuming with {}, on the assumption that the table hasn't changed",
                              options_.journal, count_of(journal_->size(), "answer")));
  }
}

void Session::show_progress() {
  throw_if_cancelled();
  const auto seconds =
      std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - started_).count();
  if (std::exchange(seconds_shown_, seconds) != seconds)
    notices_.progress(fmt::format("{}: {} s", activity_, seconds));
}

void Session::scan(std::string_view purpose, const std::string& sql, const RowVisitor& visit,
                   bool journaled) {
  if (scans_ == options_.max_queries) {
    throw InputError(fmt::format("--max-queries {} leaves no scan to {}", options_.max_queries, purpose));
  }
  ++scans_;
  const std::optional<std::string> known = journal_ && journaled ? journal_->find(sql) : std::nullopt;
  if (options_.explain)
    options_.explain(
        fmt::format("-- Scan {}, to {}{}\n{};", scans_, purpose, known ? ", from the journal" : "", sql));
  activity_ = fmt::format("Scan {} of {}, to {}", scans_, table_.name, purpose);
  started_ = std::chrono::steady_clock::now();
  seconds_shown_ = 0;
  notices_.progress(activity_);
  if (known) {
    TabSeparatedLine line;
    for (std::size_t start = 0, end = 0; (end = known->find('\n', start)) != known->npos; start = end + 1) {
      visit(line.read(std::string_view(*known).substr(start, end - start)));
    }
    return;
  }
  std::string answer;
  connection_->query(sql, [&](const Cells& cells) {
    visit(cells);
    if (journal_ && journaled) append_tab_separated(cells, answer);
  });
  if (journal_ && journaled) journal_->record(sql, answer);
}

}  // namespace satbo::database
