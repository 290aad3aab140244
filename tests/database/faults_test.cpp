// Servers that fail, and users who mistype: a clear message and the right exit status, never part of a count.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <future>

#include "database/connection.hpp"
#include "database/database_log.hpp"
#include "engines.hpp"
#include "rules/binder.hpp"
#include "rules/build.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"
#include "support/program.hpp"

namespace satbo::testing {

using sql::Dialect;
using ::testing::HasSubstr;
using ::testing::Not;

namespace {

constexpr const char* kCapRule = "RULE cap: IF n > 2 THEN m < 90";

std::string two_columns(const Engine& engine) {
  const rules::Schema schema{{"n", rules::Type::Number, 0}, {"m", rules::Type::Number, 0}};
  std::vector<rules::Row> rows(500);
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = {rules::Number(i % 5), rules::Number(i % 97)};
  return engine.load(schema, rows);
}

Outcome on_table(const std::string& command, const std::string& url, const std::string& table,
                 std::vector<std::string> more = {}) {
  more.insert(more.begin(), {command, "-", url, "--table", table, "--json"});
  return run_satbo(more, kCapRule);
}

void expect_failure(const Outcome& outcome, int status, const std::string& message) {
  EXPECT_EQ(outcome.status, status) << outcome.err;
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, HasSubstr(message));
  EXPECT_THAT(outcome.err, Not(HasSubstr("hunter2")));
}

std::size_t scans_from_journal(const Outcome& outcome) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = outcome.err.find("from the journal", at)) != std::string::npos; ++at)
    ++count;
  return count;
}

/// The server goes away between two scans of one run; a later run takes the first from the journal.
void expect_resumption(const Engine& engine, const std::function<void()>& kill,
                       const std::function<void()>& start) {
  const Scratch scratch;
  const std::string table = two_columns(engine);
  const Outcome whole = on_table("audit", engine.url(), table);
  {
    const rules::RuleFile file = rules::parse_rules({"x.rules", kCapRule});
    const auto log =
        database::open_database(engine.url(), file, {.table = table, .journal = scratch.path("journal")});
    const rules::Expr accepted = acceptance(bind_rules(file, log->schema()).rules);
    const log::Count rows = log->profile(accepted).rows;
    kill();
    EXPECT_THROW(log->sample(accepted, rows, 50'000), ExternalError);
  }
  expect_failure(on_table("audit", engine.url(), table, {"--journal", scratch.path("journal")}), 3,
                 std::string(name_of(engine.dialect)));
  start();
  const Outcome resumed =
      on_table("audit", engine.url(), table, {"--journal", scratch.path("journal"), "--explain"});
  EXPECT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_EQ(resumed.out, whole.out);
  EXPECT_EQ(scans_from_journal(resumed), 2);
}

/// Kills the server once it is at work on the program's query.
Outcome killed_mid_scan(const Engine& engine, const std::string& view, const std::string& busy,
                        const std::function<void()>& kill) {
  std::future<Outcome> run =
      std::async(std::launch::async, [&] { return on_table("check", engine.url(), view); });
  while (engine.run(busy).empty() &&
         run.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
  }
  kill();
  return run.get();
}

void make_certificate(const std::string& name, const std::string& path, const std::string& key) {
  ASSERT_EQ(
      run_shell("openssl req -x509 -newkey rsa:2048 -nodes -addext subjectAltName=IP:127.0.0.1 -subj /CN=" +
                name + " -keyout " + shell_quoted(key) + " -out " + shell_quoted(path))
          .status,
      0);
}

/// The program alone sees a system whose one authority is `certificate`. That takes a mount namespace.
void expect_no_trust_in_the_system(const std::string& url, const std::string& certificate) {
  if (run_shell("unshare -rm true").status != 0) return;
  const Scratch scratch;
  const std::string authorities = shell_quoted(scratch.path("authorities"));
  ASSERT_EQ(run_shell(fmt::format("mkdir {0} && cp {1} {0}/ca-certificates.crt && openssl rehash {0}",
                                  authorities, shell_quoted(certificate)))
                .status,
            0);
  make_certificate("other", scratch.path("other.pem"), scratch.path("key.pem"));
  const auto trusting = [&](const std::string& root) {
    return run_shell(
        fmt::format(
            R"(unshare -rm sh -c 'mount --bind "$0" /etc/ssl/certs && "$@"' {} {} check - {} --table t)",
            authorities, shell_quoted(program_path()), shell_quoted(url + "?sslrootcert=" + root)),
        kCapRule);
  };
  EXPECT_EQ(trusting("system").status, 0);
  expect_failure(trusting(scratch.path("other.pem")), 3, "certificate");
}

}  // namespace

TEST(Postgresql, ResumesAfterACrash) {
  expect_resumption(
      {Dialect::PostgreSQL}, [] { postgresql().kill(); }, [] { postgresql().start(); });
}

TEST(Clickhouse, ResumesAfterLosingAShard) {
  expect_resumption(
      {Dialect::ClickHouse}, [] { cluster().kill(1); }, [] { cluster().start(1); });
}

TEST(Postgresql, FailsWhenSlowOrKilledMidScan) {
  const Engine engine{Dialect::PostgreSQL};
  engine.run("CREATE VIEW slow AS SELECT n, n AS m FROM generate_series(1, 100) AS n, pg_sleep(100)");
  expect_failure(on_table("check", engine.url(), "slow", {"--query-timeout", "1"}), 3, "--query-timeout");
  expect_failure(
      killed_mid_scan(engine, "slow", "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
                      [] { postgresql().kill(); }),
      3, "PostgreSQL: ");
  postgresql().start();
}

TEST(Clickhouse, FailsWhenSlowOrKilledMidScan) {
  const Engine engine{Dialect::ClickHouse};
  engine.run("CREATE VIEW slow AS SELECT toUInt32(number) AS n, n AS m FROM numbers(100000000000)");
  expect_failure(on_table("check", engine.url(), "slow", {"--query-timeout", "1"}), 3, "--query-timeout");
  expect_failure(
      killed_mid_scan(engine, "slow",
                      "SELECT 1 FROM system.processes WHERE position(query, concat('satbo', '_p0')) > 0",
                      [] { cluster().kill(0); }),
      3, "ClickHouse: ");
  cluster().start(0);
}

TEST(Clickhouse, SeesAnErrorInsideASuccessfulReply) {
  std::size_t rows = 0;
  const auto server = database::connect_clickhouse(cluster().url(), std::chrono::seconds(60));
  EXPECT_THAT(
      [&] {
        server->query("SELECT number, intDiv(1, 1000000 - number) FROM numbers(2000000)",
                      [&](const auto&) { ++rows; });
      },
      ::testing::ThrowsMessage<ExternalError>(HasSubstr("Division by zero")));
  EXPECT_GT(rows, 0);
}

TEST(Clickhouse, ChecksTlsPasswordsAndLenientProfiles) {
  const Scratch scratch;
  const std::string certificate = scratch.path("cert.pem");
  make_certificate("127.0.0.1", certificate, scratch.path("key.pem"));
  const std::string port = std::to_string(bench::free_port());
  const auto user = [](const std::string& name) {
    return "<" + name +
           "><password>hunter2</password><networks><ip>127.0.0.1</ip></networks><quota>default</"
           "quota><profile>" +
           name + "</profile></" + name + ">";
  };
  bench::ClickhouseCluster own(
      "<https_port>" + port +
      "</https_port><openSSL><server><verificationMode>none</verificationMode><certificateFile>" +
      certificate + "</certificateFile><privateKeyFile>" + scratch.path("key.pem") +
      "</privateKeyFile></server></openSSL>"
      "<profiles><lenient><skip_unavailable_shards>1</skip_unavailable_shards></lenient><reader><readonly>1</"
      "readonly></reader>"
      "<stuck><skip_unavailable_shards>1</skip_unavailable_shards><readonly>1</readonly></stuck></profiles>"
      "<users>" +
      user("lenient") + user("reader") + user("stuck") + "</users>");
  own.create_table("t", "n Int32, m Int32");
  own.execute(1, "INSERT INTO t_shard VALUES (3, 4)");
  const std::string host = own.url().substr(own.url().find('@'));
  const std::string secure = "clickhouse://reader:hunter2@127.0.0.1:" + port;
  EXPECT_THAT(on_table("audit", secure + "?sslrootcert=" + certificate, "t").out, HasSubstr(R"("rows": 1)"));
  EXPECT_EQ(on_table("check", secure + "?sslmode=require", "t").status, 0);
  expect_failure(on_table("check", secure + "?sslmode=verify-full", "t"), 3, "certificate");
  expect_no_trust_in_the_system(secure, certificate);
  expect_failure(on_table("check", "clickhouse://reader:hunter2x" + host, "t"), 3, "password");
  EXPECT_EQ(run_shell("CLICKHOUSE_USER=reader CLICKHOUSE_PASSWORD=hunter2 " + shell_quoted(program_path()) +
                          " check - clickhouse://" + host.substr(1) + " --table t",
                      kCapRule)
                .status,
            0);
  own.kill(1);
  expect_failure(on_table("check", "clickhouse://lenient:hunter2" + host, "t"), 3, "ClickHouse: ");
  expect_failure(on_table("check", "clickhouse://stuck:hunter2" + host, "t"), 2, "partial counts");
}

TEST(Postgresql, SeesOneSnapshot) {
  const Engine engine{Dialect::PostgreSQL};
  const std::string table = two_columns(engine);
  const auto log = database::open_database(engine.url(), {}, {.table = table});
  engine.run("DELETE FROM " + table);
  EXPECT_EQ(log->count({rules::truth(true)})[0], 500);
}

TEST_P(OnEveryEngine, OnlyReadsAndKeepsToItsBudget) {
  const std::string table = two_columns(engine);
  expect_failure(on_table("audit", engine.url(), table, {"--max-queries", "1"}), 2,
                 "--max-queries 1 leaves no scan");
  expect_failure(on_table("check", engine.url(), "t1; DROP TABLE " + table), 2, "DROP TABLE");
  expect_failure(on_table("check", engine.url(), table, {"--where", "k > 1"}), 2,
                 "--where:1:1: unknown field 'k'");
  const auto connect = engine.dialect == Dialect::SQLite       ? database::connect_sqlite
                       : engine.dialect == Dialect::PostgreSQL ? database::connect_postgresql
                                                               : database::connect_clickhouse;
  EXPECT_THAT([&] { connect(engine.url(), std::chrono::seconds(60))->query("DROP TABLE " + table, {}); },
              ::testing::ThrowsMessage<ExternalError>(::testing::ContainsRegex("read-?only")));
  EXPECT_THAT(on_table("check", engine.url(), table).out, HasSubstr(R"("rows": 500)"));
}

TEST(Urls, AreRefusedWithoutShowingAPassword) {
  const std::string closed = "127.0.0.1:" + std::to_string(bench::free_port());
  for (const std::string scheme : {"postgresql://", "clickhouse://"}) {
    const auto url = [&](const char* user, const char* rest) {
      return (scheme + user).append(closed) + rest;
    };
    expect_failure(on_table("check", url("me:hunter2@", "/db"), "t"), 3, "127.0.0.1");
    expect_failure(on_table("check", url("me:x@hunter2@", ""), "t"), 2, "%40");
    expect_failure(on_table("check", url("me:hunter2@", "?hunter2"), "t"), 2, "");
    expect_failure(run_satbo({"check", "-", url("me:hunter2@", "")}, kCapRule), 2, "--table");
  }
  expect_failure(on_table("check", "mysql://me:hunter2@" + closed, "t"), 2, "postgresql://");
  const Scratch scratch;
  expect_failure(on_table("check", "sqlite:" + scratch.path("none.db"), "t"), 2, "cannot open");
  expect_failure(on_table("check", "sqlite:" + scratch.write("text.db", std::string(200, 'x')), "t"), 2,
                 "not a database");
}

}  // namespace satbo::testing
