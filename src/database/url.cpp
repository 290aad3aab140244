#include "database/url.hpp"

#include "satbo/error.hpp"

namespace satbo::database {

bool is_url(std::string_view location) {
  const std::size_t mark = location.find("://");
  return location.starts_with("sqlite:") || (mark != location.npos && location.find('/') > mark);
}

std::optional<sql::Dialect> engine_of(std::string_view location) {
  if (location.starts_with("postgresql://") || location.starts_with("postgres://"))
    return sql::Dialect::PostgreSQL;
  if (location.starts_with("clickhouse://")) return sql::Dialect::ClickHouse;
  return location.starts_with("sqlite:") ? std::optional(sql::Dialect::SQLite) : std::nullopt;
}

std::string file_of(std::string_view location) {
  for (const std::string_view scheme : {"sqlite://", "sqlite:"}) {
    if (location.starts_with(scheme)) return std::string(location.substr(scheme.size()));
  }
  return std::string(location);
}

std::string without_secrets(std::string_view location) {
  const std::size_t mark = location.find("://");
  if (mark == location.npos || location.starts_with("sqlite:")) return std::string(location);
  std::string_view rest = location.substr(mark + 3);
  const std::size_t at = rest.rfind('@');
  // With an @ among the options, there is no telling where a password starts or ends.
  if (at != rest.npos) rest = rest.find('?') < at ? "..." : rest.substr(at + 1);
  return std::string(location.substr(0, mark + 3)).append(rest.substr(0, rest.find('?')));
}

void check_credentials(std::string_view url) {
  const std::string_view rest = url.substr(url.find("://") + 3);
  const std::size_t at = rest.rfind('@');
  if (at != rest.npos && rest.find_first_of("@/?#") != at) {
    throw InputError(
        "in a URL's user, password and options, write @ as %40, / as %2F, ? as %3F and # as %23");
  }
}

}  // namespace satbo::database
