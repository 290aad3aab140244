#pragma once

#include <sys/types.h>

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bench/child.hpp"

// Throwaway database servers for benchmarks and tests: on loopback, with free ports and scratch folders.
// Their time zone is not UTC, on purpose. Starting one throws Unavailable if it isn't installed.
namespace satbo::bench {

/// A program in the background. It ends with this object, or with this process.
class Daemon {
 public:
  /// Its output goes to the file `log`. With `unprivileged`, root runs it as nobody.
  Daemon(const std::vector<std::string>& command, const std::string& log, bool unprivileged);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  /// Waits for its end, and tells whether it succeeded.
  bool finish();
  /// Sends the signal, and waits for its end.
  void stop(int signal);

  /// So far, over all its threads.
  double cpu_seconds() const;

 private:
  pid_t process_;
};

class PostgresqlServer {
 public:
  PostgresqlServer();
  PostgresqlServer(const PostgresqlServer&) = delete;
  PostgresqlServer& operator=(const PostgresqlServer&) = delete;
  ~PostgresqlServer() { kill(); }

  std::string url(const std::string& database = "postgres") const;
  /// Ends it at once, as a crash would. start() brings it back with its data.
  void kill();
  void start();

 private:
  WorkFolder folder_;
  std::string programs_;
  int port_;
  std::optional<Daemon> daemon_;
};

/// Two servers, known to each other as the cluster `pair`.
class ClickhouseCluster {
 public:
  static constexpr std::size_t kShards = 2;

  /// `settings` is XML to add to the first server's configuration.
  explicit ClickhouseCluster(std::string settings = {});

  std::string url(std::size_t shard = 0) const;
  std::string execute(std::size_t shard, const std::string& sql) const;
  /// Makes NAME_shard on each server, and the Distributed table NAME over both on the first.
  void create_table(const std::string& name, const std::string& columns,
                    const std::string& order = "tuple()") const;

  void kill(std::size_t shard) { daemons_.at(shard).reset(); }
  void start(std::size_t shard);
  double cpu_seconds() const;

 private:
  WorkFolder folder_;
  std::string settings_;
  std::array<int, kShards> http_ports_{};
  std::array<int, kShards> native_ports_{};
  std::array<std::optional<Daemon>, kShards> daemons_;
};

/// Runs one statement and returns its reply. ExternalError if it fails.
std::string execute_on_clickhouse(const std::string& url, const std::string& sql);

/// A port of 127.0.0.1 that nothing listens on.
int free_port();
bool is_listening(int port);
/// Waits for a server to start. ExternalError, with the file `log`, if it doesn't.
void await(const std::function<bool()>& is_ready, const std::string& log);

}  // namespace satbo::bench
