#include "bench/duckdb_peer.hpp"

#include <sstream>

#include "satbo/error.hpp"

namespace satbo::bench {

std::optional<DuckdbRun> run_duckdb(const std::string& sql, const WorkFolder& folder) {
  // Node finds the package from the working folder.
  constexpr const char* kScript = R"(
const { DuckDBInstance } = require(require.resolve('@duckdb/node-api', { paths: ['.', 'tests/duckdb'] }));
(async () => {
  const [sql, spill] = process.argv.slice(1);
  const instance = await DuckDBInstance.create(':memory:', { threads: '2', temp_directory: spill });
  const connection = await instance.connect();
  const [started, used] = [performance.now(), process.cpuUsage()];
  const reply = await connection.runAndReadAll(sql);
  const { user, system } = process.cpuUsage(used);
  console.log(`${(performance.now() - started) / 1e3} ${(user + system) / 1e6} ${reply.getRows()[0].join(' ')}`);
})();
)";
  DuckdbRun run{run_child({"node", "-e", kScript, sql, folder.path("spill")})};
  if (run.whole.status == 127 || run.whole.err.find("Cannot find module") != std::string::npos)
    return std::nullopt;
  if (run.whole.status != 0) throw ExternalError("DuckDB failed: " + run.whole.err);
  std::istringstream line(run.whole.out);
  std::getline(line >> run.wall_seconds >> run.cpu_seconds >> std::ws, run.whole.out);
  return run;
}

}  // namespace satbo::bench
