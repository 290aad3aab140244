#pragma once

#include "base/journal.hpp"
#include "base/notices.hpp"
#include "database/connection.hpp"
#include "database/database_log.hpp"

namespace satbo::database {

/// The one way to a scan of the table: it is counted, shown on request, and answered from the journal if it
/// can be.
class Session {
 public:
  /// Connects, and describes the table.
  Session(const std::string& url, DatabaseOptions options, Notices notices);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  sql::Dialect dialect() const { return connection_->dialect(); }
  const StoredTable& table() const { return table_; }
  /// With no columns yet.
  sql::Target target() const {
    return {.dialect = dialect(),
            .encoding = table_.encoding,
            .has_decimal256 = table_.has_decimal256,
            .is_own_session = true};
  }
  const std::string& where() const { return options_.where; }
  std::string group_cap(std::size_t limit) const { return connection_->group_cap(limit); }

  /// With those that the journal answered, so that a resumed run plans as the first one did.
  std::size_t scans() const { return scans_; }
  std::size_t scans_left() const { return options_.max_queries - scans_; }
  /// Whether fetching every row is the quickest way to an answer, and moves nothing off this machine.
  bool is_cheap_to_read() const {
    return dialect() == sql::Dialect::SQLite && options_.may_read_rows && !journal_;
  }

  /// `purpose` completes "a scan to ...". A reply as large as the table is not `journaled`.
  void scan(std::string_view purpose, const std::string& sql, const RowVisitor& visit, bool journaled = true);

 private:
  void show_progress();

  DatabaseOptions options_;
  Notices notices_;
  std::unique_ptr<Connection> connection_;
  StoredTable table_;
  std::optional<Journal> journal_;
  std::size_t scans_ = 0;
  /// Of the latest scan.
  std::string activity_;
  std::chrono::steady_clock::time_point started_;
  std::int64_t seconds_shown_ = 0;
};

}  // namespace satbo::database
