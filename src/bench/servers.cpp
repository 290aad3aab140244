#include "bench/servers.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <libpq-fe.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <functional>
#include <thread>

#include "base/files.hpp"
#include "bench/suite.hpp"
#include "database/http.hpp"

namespace satbo::bench {
namespace {

constexpr uid_t kNobody = 65534;

sockaddr_in loopback(int port) {
  return {.sin_family = AF_INET,
          .sin_port = htons(static_cast<std::uint16_t>(port)),
          .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

[[noreturn]] void fail_to_start(const std::string& log) {
  throw ExternalError("a server didn't start:\n" + read_file(log, std::size_t{1} << 30));
}

/// Debian keeps the server's programs off the PATH, in a folder for each version.
std::string postgresql_programs() {
  std::error_code missing;
  std::string newest;
  for (const auto& version : std::filesystem::directory_iterator("/usr/lib/postgresql", missing)) {
    if (std::filesystem::exists(version.path() / "bin/initdb"))
      newest = std::max(newest, version.path().string() + "/bin/");
  }
  if (newest.empty()) throw Unavailable("needs the package postgresql");
  return newest;
}

}  // namespace

bool is_listening(int port) {
  const int probe = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const sockaddr_in address = loopback(port);
  const bool connected = ::connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  ::close(probe);
  return connected;
}

void await(const std::function<bool()>& is_ready, const std::string& log) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!is_ready()) {
    if (std::chrono::steady_clock::now() > deadline) fail_to_start(log);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

int free_port() {
  const int probe = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  const bool bound = ::bind(probe, reinterpret_cast<const sockaddr*>(&address), size) == 0 &&
                     ::getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0;
  ::close(probe);
  if (!bound) throw ExternalError("there is no free port on 127.0.0.1");
  return ntohs(address.sin_port);
}

Daemon::Daemon(const std::vector<std::string>& command, const std::string& log, bool unprivileged) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  process_ = ::fork();
  if (process_ < 0) throw ExternalError("cannot start " + command[0]);
  if (process_ > 0) return;
  const int output = ::open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  ::dup2(output, STDOUT_FILENO);
  ::dup2(output, STDERR_FILENO);
  const bool demoted = !unprivileged || ::geteuid() != 0 ||
                       (::setgroups(0, nullptr) == 0 && ::setgid(kNobody) == 0 && ::setuid(kNobody) == 0);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (demoted && ::chdir("/") == 0) ::execv(words[0], words.data());
  ::_exit(127);
}

Daemon::~Daemon() {
  stop(SIGKILL);
}

bool Daemon::finish() {
  int status = 1;
  while (::waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  process_ = 0;
  return status == 0;
}

void Daemon::stop(int signal) {
  if (process_ > 0 && ::kill(process_, signal) == 0) finish();
}

double Daemon::cpu_seconds() const {
  clockid_t clock = 0;
  timespec time{};
  if (::clock_getcpuclockid(process_, &clock) == 0) ::clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

PostgresqlServer::PostgresqlServer() : programs_(postgresql_programs()), port_(free_port()) {
  if (::geteuid() == 0 && ::chown(folder_.path("").c_str(), kNobody, kNobody) != 0)
    throw ExternalError("cannot hand " + folder_.path("") + " to the user nobody");
  Daemon setup({programs_ + "initdb", "--pgdata", folder_.path("data"), "--username=satbo", "--auth=trust",
                "--no-sync", "--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US"},
               folder_.path("log"), true);
  if (!setup.finish()) fail_to_start(folder_.path("log"));
  start();
}

std::string PostgresqlServer::url(const std::string& database) const {
  return fmt::format("postgresql://satbo@127.0.0.1:{}/{}", port_, database);
}

void PostgresqlServer::kill() {
  if (daemon_) daemon_->stop(SIGQUIT);
}

void PostgresqlServer::start() {
  daemon_.emplace(
      std::vector<std::string>{programs_ + "postgres", "-D", folder_.path("data"), "-F", "-h", "127.0.0.1",
                               "-p", std::to_string(port_), "-k", "", "--TimeZone=America/New_York"},
      folder_.path("log"), true);
  await([&] { return PQping(url().c_str()) == PQPING_OK; }, folder_.path("log"));
}

ClickhouseCluster::ClickhouseCluster(std::string settings) : settings_(std::move(settings)) {
  for (std::size_t shard = 0; shard < kShards; ++shard) {
    http_ports_[shard] = free_port();
    native_ports_[shard] = free_port();
  }
  for (std::size_t shard = 0; shard < kShards; ++shard) start(shard);
}

void ClickhouseCluster::start(std::size_t shard) {
  std::string program = "/usr/sbin/clickhouse-server";
  if (!std::filesystem::exists(program)) program = "/usr/bin/clickhouse-server";
  if (!std::filesystem::exists(program)) throw Unavailable("needs the package clickhouse-server");
  const std::string home = folder_.path(std::to_string(shard)) + "/";
  std::filesystem::create_directories(home);
  std::string shards;
  for (const int port : native_ports_)
    shards += fmt::format("<shard><replica><host>127.0.0.1</host><port>{}</port></replica></shard>", port);
  write_file(home + "config.xml", fmt::format(R"(<yandex>
  <logger><level>warning</level><console>1</console></logger>
  <listen_host>127.0.0.1</listen_host><http_port>{}</http_port><tcp_port>{}</tcp_port>
  <path>{}</path><mark_cache_size>268435456</mark_cache_size><timezone>America/New_York</timezone>
  <remote_servers><pair>{}</pair></remote_servers>
  <profiles><default><connect_timeout_with_failover_ms>5000</connect_timeout_with_failover_ms></default></profiles>
  <quotas><default/></quotas>
  <users><default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default></users>
</yandex>)",
                                              http_ports_[shard], native_ports_[shard], home, shards));
  std::filesystem::create_directories(home + "conf.d");
  if (shard == 0) write_file(home + "conf.d/settings.xml", "<yandex>" + settings_ + "</yandex>");
  daemons_[shard].emplace(std::vector<std::string>{program, "--config-file=" + home + "config.xml"},
                          home + "log", false);
  await([&] { return is_listening(http_ports_[shard]) && is_listening(native_ports_[shard]); }, home + "log");
}

double ClickhouseCluster::cpu_seconds() const {
  double total = 0;
  for (const std::optional<Daemon>& daemon : daemons_) total += daemon ? daemon->cpu_seconds() : 0;
  return total;
}

std::string ClickhouseCluster::url(std::size_t shard) const {
  return fmt::format("clickhouse://default@127.0.0.1:{}", http_ports_.at(shard));
}

std::string ClickhouseCluster::execute(std::size_t shard, const std::string& sql) const {
  return execute_on_clickhouse(url(shard), sql);
}

std::string execute_on_clickhouse(const std::string& url, const std::string& sql) {
  std::string reply;
  const std::string refusal =
      database::HttpClient(url, std::chrono::hours(1)).post("", sql, [&](std::string_view bytes) {
        reply += bytes;
      });
  if (!refusal.empty()) throw ExternalError("ClickHouse: " + refusal);
  return reply.substr(reply.find('\n') + 1);  // After the names of the columns.
}

void ClickhouseCluster::create_table(const std::string& name, const std::string& columns,
                                     const std::string& order) const {
  for (std::size_t shard = 0; shard < kShards; ++shard)
    execute(shard,
            fmt::format("CREATE TABLE {}_shard ({}) ENGINE = MergeTree ORDER BY {}", name, columns, order));
  execute(0,
          fmt::format("CREATE TABLE {0} AS {0}_shard ENGINE = Distributed(pair, default, {0}_shard)", name));
}

}  // namespace satbo::bench
