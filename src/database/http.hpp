#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace satbo::database {

/// ClickHouse's HTTP interface. It talks to the host in the URL alone: no proxy, and no redirect.
class HttpClient {
 public:
  /// clickhouse://[USER[:PASSWORD]@]HOST[:PORT][/DATABASE][?sslmode=...&sslrootcert=...&sslcert=...&sslkey=...]
  HttpClient(const std::string& url, std::chrono::seconds timeout);

  /// Hands over the body of a 200 reply as it arrives. Returns any other reply's body; nothing after a 200.
  /// `parameters` are already escaped, each with & before it.
  std::string post(const std::string& parameters, const std::string& body,
                   const std::function<void(std::string_view)>& receive);

  /// Called while a request waits, at least once a second. It may throw.
  std::function<void()> heartbeat = [] {};

 private:
  std::unique_ptr<void, void (*)(void*)> curl_;
  /// HOST:PORT.
  std::string server_;
  std::string address_;
  std::chrono::seconds timeout_;
};

/// As the value of a URL's parameter.
std::string url_escaped(const std::string& text);

}  // namespace satbo::database
