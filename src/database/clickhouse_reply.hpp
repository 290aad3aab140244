#pragma once

#include <string>

#include "database/connection.hpp"
#include "database/http.hpp"

namespace satbo::database {

/// An error as a ClickHouse server reports it.
struct ClickhouseFault {
  enum Code {
    kUnknownTable = 60,
    kArgumentOutOfBound = 69,
    kUnknownDatabase = 81,
    kUnknownSetting = 115,
    kTimeout = 159,
    kReadOnly = 164,
    kThrowIf = 395,
    kDecimalOverflow = 407,
    kSettingConstrained = 452
  };

  /// 0 if the reply gives none.
  int code = 0;
  std::string message;
};

/// Sends a query and visits the rows of its reply. No row is visited once the reply has gone wrong.
std::optional<ClickhouseFault> ask_clickhouse(HttpClient& http, const std::string& parameters,
                                              const std::string& sql, const RowVisitor& visit);

}  // namespace satbo::database
