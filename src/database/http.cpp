#include "database/http.hpp"

#include <curl/curl.h>
#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <exception>
#include <map>
#include <sstream>

#include "database/connection.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

using Url = std::unique_ptr<CURLU, decltype(&curl_url_cleanup)>;

std::string taken(char* text) {
  std::string copy = text != nullptr ? text : "";
  curl_free(text);
  return copy;
}

std::string part_of(const Url& url, CURLUPart part, unsigned flags = CURLU_URLDECODE) {
  char* text = nullptr;
  curl_url_get(url.get(), part, &text, flags);
  return taken(text);
}

std::string or_environment(const std::string& given, const char* variable) {
  const char* value = std::getenv(variable);
  return given.empty() && value != nullptr ? value : given;
}

/// The options have libpq's names, so that one set serves both servers.
std::map<std::string, std::string> options_in(const Url& url) {
  std::map<std::string, std::string> options{
      {"sslmode", "disable"}, {"sslrootcert", ""}, {"sslcert", ""}, {"sslkey", ""}};
  std::istringstream query(part_of(url, CURLUPART_QUERY, 0));
  bool has_mode = false;
  for (std::string pair; std::getline(query, pair, '&');) {
    const std::size_t equals = pair.find('=');
    const auto option = options.find(pair.substr(0, equals));
    if (equals == pair.npos || option == options.end())
      throw InputError("the options of a clickhouse:// URL are sslmode, sslrootcert, sslcert and sslkey");
    option->second = taken(curl_easy_unescape(nullptr, pair.c_str() + equals + 1, 0, nullptr));
    has_mode = has_mode || option->first == "sslmode";
    if (!has_mode) options["sslmode"] = "verify-full";
  }
  const std::string& mode = options["sslmode"];
  if (mode != "disable" && mode != "require" && mode != "verify-full")
    throw InputError("sslmode is disable, require or verify-full");
  return options;
}

struct Transfer {
  CURL* curl;
  const std::function<void(std::string_view)>& receive;
  const std::function<void()>& heartbeat;
  std::string refusal;
  bool started = false;
  /// An exception must not pass through libcurl.
  std::exception_ptr thrown;

  long status() const {
    long code = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  bool was_sent() const {
    long bytes = 0;
    curl_easy_getinfo(curl, CURLINFO_REQUEST_SIZE, &bytes);
    return bytes > 0;
  }

  static int tick(void* context, curl_off_t /*due*/, curl_off_t /*received*/, curl_off_t /*to_send*/,
                  curl_off_t /*sent*/) {
    Transfer& transfer = *static_cast<Transfer*>(context);
    try {
      transfer.heartbeat();
      return 0;
    } catch (...) {
      transfer.thrown = std::current_exception();
      return 1;
    }
  }

  static std::size_t write(char* bytes, std::size_t /*one*/, std::size_t size, void* context) {
    constexpr std::size_t kLongestRefusal = 1 << 16;
    Transfer& transfer = *static_cast<Transfer*>(context);
    try {
      if (transfer.status() == 200) {
        transfer.started = true;
        transfer.receive({bytes, size});
      } else if (transfer.refusal.size() < kLongestRefusal) {
        transfer.refusal.append(bytes, size);
      }
      return size;
    } catch (...) {
      transfer.thrown = std::current_exception();
      return 0;
    }
  }
};

}  // namespace

std::string url_escaped(const std::string& text) {
  return taken(curl_easy_escape(nullptr, text.c_str(), 0));
}

HttpClient::HttpClient(const std::string& url, std::chrono::seconds timeout)
    : curl_(curl_easy_init(), curl_easy_cleanup), timeout_(timeout) {
  const Url parsed(curl_url(), curl_url_cleanup);
  if (!curl_) throw ExternalError("cannot start libcurl");
  if (curl_url_set(parsed.get(), CURLUPART_URL, url.c_str(), CURLU_NON_SUPPORT_SCHEME) != CURLUE_OK ||
      url.starts_with("clickhouse:///")) {
    throw InputError("expected clickhouse://[USER[:PASSWORD]@]HOST[:PORT][/DATABASE][?sslmode=verify-full]");
  }
  std::map<std::string, std::string> options = options_in(parsed);
  const bool secure = options["sslmode"] != "disable";
  const std::string port = part_of(parsed, CURLUPART_PORT, 0);
  const std::string path = part_of(parsed, CURLUPART_PATH);
  server_ = part_of(parsed, CURLUPART_HOST, 0) + ":" + (!port.empty() ? port : secure ? "8443" : "8123");
  address_ = fmt::format("{}://{}/?default_format=TabSeparatedWithNames", secure ? "https" : "http", server_);
  if (path.size() > 1) address_ += "&database=" + url_escaped(path.substr(1));

  CURL* curl = curl_.get();
  const std::string user = or_environment(part_of(parsed, CURLUPART_USER), "CLICKHOUSE_USER");
  curl_easy_setopt(curl, CURLOPT_USERNAME, user.empty() ? "default" : user.c_str());
  curl_easy_setopt(curl, CURLOPT_PASSWORD,
                   or_environment(part_of(parsed, CURLUPART_PASSWORD), "CLICKHOUSE_PASSWORD").c_str());
  curl_easy_setopt(curl, CURLOPT_PROXY, "");
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, connect_seconds(timeout));
  curl_easy_setopt(curl, CURLOPT_TIMEOUT, static_cast<long>(timeout.count() + 1));
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, Transfer::write);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, Transfer::tick);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  if (options["sslmode"] == "require" && options["sslrootcert"].empty()) {
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 0L);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 0L);
  }
  // As in libpq, the given certificates replace the system's, and "system" names those.
  if (options["sslrootcert"] == "system") options["sslrootcert"].clear();
  if (!options["sslrootcert"].empty()) curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
  for (const auto& [name, option] :
       {std::pair{"sslrootcert", CURLOPT_CAINFO}, {"sslcert", CURLOPT_SSLCERT}, {"sslkey", CURLOPT_SSLKEY}}) {
    if (!options[name].empty()) curl_easy_setopt(curl, option, options[name].c_str());
  }
}

std::string HttpClient::post(const std::string& parameters, const std::string& body,
                             const std::function<void(std::string_view)>& receive) {
  CURL* curl = curl_.get();
  Transfer transfer{curl, receive, heartbeat};
  std::array<char, CURL_ERROR_SIZE> reason{};
  curl_easy_setopt(curl, CURLOPT_URL, (address_ + parameters).c_str());
  curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(body.size()));
  curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body.data());
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &transfer);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &transfer);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, reason.data());
  CURLcode result = CURLE_OK;
  // A query that reached the server is not sent again, as it may have cost a scan.
  with_retries([&] {
    result = curl_easy_perform(curl);
    return transfer.was_sent() || (result != CURLE_COULDNT_CONNECT && result != CURLE_OPERATION_TIMEDOUT);
  });
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, nullptr);
  if (transfer.thrown) std::rethrow_exception(transfer.thrown);
  if (result == CURLE_OPERATION_TIMEDOUT && !transfer.was_sent()) {
    throw ExternalError(
        fmt::format("ClickHouse: cannot connect to {} within {} s", server_, connect_seconds(timeout_)));
  }
  if (result == CURLE_OPERATION_TIMEDOUT) fail_timeout(sql::Dialect::ClickHouse, timeout_);
  if (result != CURLE_OK) {
    throw ExternalError(engine_message(
        sql::Dialect::ClickHouse,
        fmt::format("{}: {}", transfer.started ? "the reply broke off" : "no reply from the HTTP interface",
                    reason[0] != 0 ? reason.data() : curl_easy_strerror(result))));
  }
  if (transfer.status() == 200) return {};
  return transfer.refusal.empty() ? fmt::format("HTTP status {}", transfer.status()) : transfer.refusal;
}

}  // namespace satbo::database
