#include <fmt/core.h>

#include <charconv>
#include <map>
#include <random>

#include "database/clickhouse_reply.hpp"
#include "database/clickhouse_settings.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

std::vector<int> sizes_in(std::string_view type) {
  std::vector<int> sizes;
  for (std::size_t at = type.find('('); at != type.npos; at = type.find(',', at + 1)) {
    const std::size_t start = std::min(type.find_first_not_of(' ', at + 1), type.size());
    std::from_chars(type.data() + start, type.data() + type.size(), sizes.emplace_back());
  }
  return sizes;
}

StoredColumn column_of_type(const std::string& name, std::string_view type) {
  using enum StoredColumn::Kind;
  const std::string column = quote_name(sql::Dialect::ClickHouse, name);
  const bool is_plain_text = type == "String" || type == "Nullable(String)";
  for (const std::string_view wrapper : {"LowCardinality(", "Nullable("}) {
    if (type.starts_with(wrapper)) type = type.substr(wrapper.size(), type.size() - wrapper.size() - 1);
  }
  const std::string_view base = type.substr(0, type.find('('));
  const std::vector<int> sizes = sizes_in(type);
  static const std::map<std::string_view, int> kIntegerDigits{{"Int8", 3},   {"UInt8", 3},  {"Int16", 5},
                                                              {"UInt16", 5}, {"Int32", 10}, {"UInt32", 10},
                                                              {"Int64", 19}, {"UInt64", 20}};
  if (kIntegerDigits.contains(base)) return {name, Integer, column, 0, kIntegerDigits.at(base)};
  if (base == "Decimal" && sizes.size() == 2 && sizes[0] <= 38)
    return {name, Decimal, column, sizes[1], sizes[0]};
  if (base == "Float64") return {name, Float, column};
  if (base == "Float32") return {name, Float, "toFloat64(toString(" + column + "))"};
  if (base == "Bool") return {name, Boolean, "toUInt8(" + column + ")"};
  if (base == "Date" || base == "Date32") return {name, Date, column};
  if (base == "DateTime") return {name, Timestamp, column, 0};
  if (base == "DateTime64" && !sizes.empty()) return {name, Timestamp, column, sizes[0]};
  if (is_plain_text) return {name, Text, column};
  if (base.ends_with("String") || base.starts_with("Enum") || base == "UUID" || base.starts_with("IPv"))
    return {name, Text, "toString(" + column + ")"};
  return {name, Unreadable};
}

StoredColumn clickhouse_column(const std::string& name, std::string_view type) {
  StoredColumn column = column_of_type(name, type);
  column.is_never_null = type.find("Nullable(") == type.npos;
  // Comparing any other type with a text that it can't hold is an error.
  column.comparable =
      type == "LowCardinality(String)" ? quote_name(sql::Dialect::ClickHouse, name) : column.sql;
  return column;
}

/// Of "Distributed('cluster', 'database', 'table')". Old versions leave some of the names bare.
std::vector<std::string> engine_arguments(std::string_view engine) {
  std::vector<std::string> arguments(1);
  const std::size_t start = engine.find('(') + 1;
  for (const char byte : engine.substr(start, engine.find(')') - start)) {
    if (byte == ',') arguments.emplace_back();
    if (std::string_view(", '`").find(byte) == std::string_view::npos) arguments.back() += byte;
  }
  return arguments;
}

class ClickhouseConnection : public Connection {
 public:
  ClickhouseConnection(const std::string& url, std::chrono::seconds timeout)
      : http_(url, timeout), timeout_(timeout), settings_(pin_settings(http_, timeout)) {}

  sql::Dialect dialect() const override { return sql::Dialect::ClickHouse; }

  StoredTable describe(const std::string& table) override {
    const sql::TableName name = sql::TableName::parse(table);
    StoredTable found{name.quoted(dialect())};
    query("DESCRIBE TABLE " + found.name, [&](const Cells& row) {
      // An EPHEMERAL column exists only within an INSERT.
      if (row.size() > 2 && row[2] != "EPHEMERAL")
        found.columns.push_back(clickhouse_column(std::string(row[0].value_or("")), row[1].value_or("")));
    });
    found.has_decimal256 =
        !ask_clickhouse(http_, settings_.parameters, "SELECT toDecimal256(1, 0)", [](const Cells&) {});
    if (const std::string engine = engine_behind(name); settings_.value_of("final") != "1") {
      for (const char* kind : {"Replacing", "Collapsing", "Summing", "Aggregating", "Coalescing"}) {
        if (!engine.ends_with(kind + std::string("MergeTree"))) continue;
        found.cautions.push_back(fmt::format(
            "rows that its {} has yet to merge away are counted too; to leave them out, read a view of "
            "SELECT * FROM {} FINAL",
            engine, found.name));
      }
    }
    if (const std::string filters = settings_.value_of("additional_table_filters");
        !filters.empty() && filters != "{}") {
      found.cautions.emplace_back("this user's additional_table_filters may hide some of its rows");
    }
    return found;
  }

  void query(const std::string& sql, const RowVisitor& visit) override {
    std::random_device chance;
    const std::string id = fmt::format("satbo-{:08x}{:08x}{:08x}", chance(), chance(), chance());
    http_.heartbeat = heartbeat;
    try {
      if (const auto fault = ask_clickhouse(http_, settings_.parameters, "/* " + id + " */ " + sql, visit))
        fail(*fault);
    } catch (const Cancelled&) {
      kill(id);
      throw;
    }
  }

  std::string group_cap(std::size_t limit) const override {
    return settings_.can_change
               ? fmt::format(" SETTINGS max_rows_to_group_by = {}, group_by_overflow_mode = 'any'", limit + 1)
               : "";
  }

 private:
  /// The server goes on with a query whose client has gone. A user may always kill their own. It is known
  /// by a comment in its text, since proxies replace a query's id.
  void kill(const std::string& id) {
    http_.heartbeat = [] {};
    try {
      http_.post("", fmt::format("KILL QUERY WHERE position(query, '{}') > 0", id), [](std::string_view) {});
    } catch (const ExternalError&) {  // It is the cancelling that the caller must hear of.
      return;
    }
  }

  [[noreturn]] void fail(const ClickhouseFault& fault) const {
    switch (fault.code) {
      case ClickhouseFault::kTimeout: fail_timeout(dialect(), timeout_);
      case ClickhouseFault::kThrowIf:
        throw InputError(
            "ClickHouse can add months only within the years 1970 to 2105, and a row is outside them");
      case ClickhouseFault::kDecimalOverflow:
      case ClickhouseFault::kArgumentOutOfBound:
        throw InputError(fault.message +
                         "; a rule's arithmetic outgrows what the engine can work out exactly");
      case ClickhouseFault::kUnknownTable:
      case ClickhouseFault::kUnknownDatabase: throw InputError(fault.message);
      default: throw ExternalError(fault.message);
    }
  }

  /// With its arguments. Empty if this user isn't shown it.
  std::string engine_of_table(const sql::TableName& table) {
    std::string engine;
    ask_clickhouse(
        http_, settings_.parameters,
        fmt::format("SELECT engine_full, 1 FROM system.tables WHERE database = {} AND name = {}",
                    table.schema.empty() ? "currentDatabase()" : quote_text(dialect(), table.schema),
                    quote_text(dialect(), table.name)),
        [&](const Cells& row) { engine = row[0].value_or(""); });
    return engine;
  }

  /// The name of the engine that holds the rows: of a Distributed table, that of this server's shard.
  std::string engine_behind(const sql::TableName& table) {
    std::string engine = engine_of_table(table);
    const std::vector<std::string> arguments = engine_arguments(engine);
    if (engine.starts_with("Distributed(") && arguments.size() > 2)
      engine = engine_of_table({arguments[1], arguments[2]});
    return engine.substr(0, engine.find_first_of("( "));
  }

  HttpClient http_;
  std::chrono::seconds timeout_;
  ClickhouseSettings settings_;
};

}  // namespace

std::unique_ptr<Connection> connect_clickhouse(const std::string& url, std::chrono::seconds timeout) {
  return std::make_unique<ClickhouseConnection>(url, timeout);
}

}  // namespace satbo::database
