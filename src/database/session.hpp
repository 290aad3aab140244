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

  sql::Dialect dialect() const { return connection_->dialect(); }
  const StoredTable& table() const { return table_; }
  /// With no columns yet.
  sql::Target target() const {
    return {.dialect = dialect(),
            .encoding = table_.encoding,
            .has_decimal256 = table_.has_decimal256,
            .can_apply = true};
  }
  const std::string& where() const { return options_.where; }
  std::string group_cap(std::size_t limit) const { return connection_->group_cap(limit); }

  /// With those that the journal answered, so that a resumed run plans as the first one did.
  std::size_t scans() const { return scans_; }

  /// `purpose` completes "a scan to ...". A reply as large as the table is not `journaled`.
  void scan(std::string_view purpose, const std::string& sql, const RowVisitor& visit, bool journaled = true);

 private:
  DatabaseOptions options_;
  Notices notices_;
  std::unique_ptr<Connection> connection_;
  StoredTable table_;
  std::optional<Journal> journal_;
  std::size_t scans_ = 0;
};

}  // namespace satbo::database
