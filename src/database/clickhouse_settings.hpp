#pragma once

#include <map>
#include <string>

#include "database/http.hpp"

namespace satbo::database {

/// What a ClickHouse user's queries run under, with all that could change an answer pinned.
struct ClickhouseSettings {
  /// To send with every query.
  std::string parameters;
  /// False under readonly = 1.
  bool can_change = false;
  /// As the server lists them.
  std::map<std::string, std::string> values;

  /// Empty for a setting that this version lacks.
  std::string value_of(const std::string& name) const;
};

/// InputError if the user has a setting that spoils answers, and may not change it.
ClickhouseSettings pin_settings(HttpClient& http, std::chrono::seconds timeout);

}  // namespace satbo::database
