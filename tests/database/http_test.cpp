// Replies and silences that no server here can be made to give, from a socket of the test's own.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <thread>

#include "bench/servers.hpp"
#include "database/clickhouse_reply.hpp"
#include "satbo/error.hpp"

namespace satbo::testing {
namespace {

/// Listens on loopback, with room for one connection that nobody accepts.
class Listener {
 public:
  Listener() : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)), port_(bench::free_port()) {
    const sockaddr_in address{.sin_family = AF_INET,
                              .sin_port = htons(static_cast<std::uint16_t>(port_)),
                              .sin_addr = {htonl(INADDR_LOOPBACK)}};
    if (::bind(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
        ::listen(socket_, 0) != 0)
      throw std::runtime_error("cannot listen");
  }
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener() { ::close(socket_); }

  std::string url() const { return fmt::format("clickhouse://127.0.0.1:{}", port_); }

  /// Sends a 200 reply a byte at a time, and hangs up before its last chunk.
  void answer(const std::string& body) const {
    const int client = ::accept(socket_, nullptr, nullptr);
    std::string reply = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
    for (const char byte : body) reply += fmt::format("1\r\n{}\r\n", byte);
    ::send(client, reply.data(), reply.size(), MSG_NOSIGNAL);
    ::shutdown(client, SHUT_WR);
    for (char byte = 0; ::read(client, &byte, 1) > 0;) {
    }
    ::close(client);
  }

 private:
  int socket_;
  int port_;
};

TEST(Http, ReadsTheExceptionFrameWhereverItStarts) {
  const std::string message = "Code: 241. DB::Exception: Memory limit exceeded. (MEMORY_LIMIT_EXCEEDED)\n";
  const std::string frame = fmt::format("\r\n__exception__\r\n{0}\r\n{1}{2} {0}\r\n__exception__\r\n",
                                        "qwertyuiopasdfgh", message, message.size());
  for (const auto& [before, whole_rows] : {std::pair{"", 0},
                                           {"n\n", 0},
                                           {"n\n12\n", 1},
                                           {"n\n12\n3", 1},
                                           {"s\tn\nCode: 1\t2\nCode: 60\t3", 1}}) {
    const Listener server;
    const std::jthread answering([&, body = before + frame] { server.answer(body); });
    database::HttpClient http(server.url(), std::chrono::seconds(60));
    int rows = 0;
    const database::ClickhouseFault fault = ask_clickhouse(http, "", "SELECT", [&](const auto&) {
                                              ++rows;
                                            }).value_or(database::ClickhouseFault());
    EXPECT_EQ(rows, whole_rows) << before;
    EXPECT_EQ(fault.code, 241);
    EXPECT_EQ(fault.message, "ClickHouse: Memory limit exceeded. (MEMORY_LIMIT_EXCEEDED)");
  }
}

TEST(Http, TellsASlowConnectionFromASlowQuery) {
  const Listener server;
  const auto connect = [&] { database::connect_clickhouse(server.url(), std::chrono::seconds(1)); };
  // The first connection is made and never answered. It then fills the backlog.
  EXPECT_THAT(connect, ::testing::ThrowsMessage<ExternalError>(::testing::HasSubstr("--query-timeout")));
  EXPECT_THAT(connect,
              ::testing::ThrowsMessage<ExternalError>(::testing::HasSubstr("cannot connect to 127.0.0.1")));
}

}  // namespace
}  // namespace satbo::testing
