#include "bench/suite.hpp"

namespace satbo::bench {

// Each suite is one function, in NAME_suite.cpp.

std::vector<Table> scale_suite(const Context& context);
std::vector<Table> cluster_suite(const Context& context);
std::vector<Table> large_suite(const Context& context);
std::vector<Table> sampled_suite(const Context& context);
std::vector<Table> deep_suite(const Context& context);
std::vector<Table> memory_suite(const Context& context);
std::vector<Table> real_suite(const Context& context);
std::vector<Table> owners_suite(const Context& context);
std::vector<Table> production_suite(const Context& context);
std::vector<Table> planted_suite(const Context& context);
std::vector<Table> consistency_suite(const Context& context);
std::vector<Table> history_suite(const Context& context);
std::vector<Table> windows_suite(const Context& context);
std::vector<Table> review_suite(const Context& context);
std::vector<Table> paper_suite(const Context& context);
std::vector<Table> adaptive_suite(const Context& context);
std::vector<Table> objectives_suite(const Context& context);
std::vector<Table> search_cost_suite(const Context& context);

std::vector<Suite> all_suites() {
  return {
      {"scale", "check and audit on ten million rows, beside DuckDB and R's data.table", scale_suite},
      {"cluster", "check and audit on fifty million rows in two ClickHouse shards", cluster_suite},
      {"large", "Five missing caps in a large log, in a file and in each database", large_suite},
      {"sampled", "The real logs of owners in PostgreSQL, with a small sample", sampled_suite},
      {"deep", "Caps under three to five conditions among a hundred fields, by each guide", deep_suite},
      {"memory", "A file of 5 GB, in memory and within 1 GB", memory_suite},
      {"owners", "Findings and hardening on real logs whose holes are known", owners_suite},
      {"production", "A generated rule set of production size, and a world with labelled fraud",
       production_suite},
      {"real", "Audits the public logs; budgeted methods against the exact one", real_suite},
      {"planted", "Removes one true rule of a generated world, and sees whether it comes back",
       planted_suite},
      {"consistency", "As planted, with sums and rates that tie other fields to the amount",
       consistency_suite},
      {"history", "Removes one rule about an account's history, and sees whether it comes back",
       history_suite},
      {"windows", "check with three window fields on ten million rows, beside DuckDB", windows_suite},
      {"review", "Times lint and diff on 500 generated rules of several shapes", review_suite},
      {"paper", "The SAT-BO paper's tables: every method on both kinds of traffic", paper_suite},
      {"adaptive", "The default optimiser against the exact optimum, by budget", adaptive_suite},
      {"objectives", "The optimisers on many kinds of generated objective", objectives_suite},
      {"search-cost", "Time and memory of the optimisers and the sampler", search_cost_suite},
  };
}

}  // namespace satbo::bench
