#include "log/parquet/duckdb.hpp"

#include <fmt/core.h>

#include "log/limits.hpp"

namespace satbo::log {
namespace {

using duck::api;

Duckdb::Handle owned(void* object, void (*destroy)(void**)) {
  return {object, [destroy](void* own) { destroy(&own); }};
}

std::string taken(char* text) {
  const std::unique_ptr<char, void (*)(void*)> own(text, api().free);
  return text == nullptr ? "" : text;
}

[[noreturn]] void fail_with(const char* cause) {
  const std::string_view message = cause == nullptr ? "DuckDB gave no cause" : cause;
  if (message.starts_with("Out of Memory") || message.find("bad_alloc") != std::string_view::npos)
    throw std::bad_alloc();
  // The lines after the first quote the statement, or hold a stack trace.
  throw DuckdbError(std::string(message.substr(0, message.find('\n'))));
}

Duckdb::Type type_of(std::string name, void* logical_type, std::size_t depth) {
  const Duckdb::Handle handle = owned(logical_type, api().destroy_logical_type);
  if (depth > kMaxDepth) throw DuckdbError(fmt::format("nested over the limit of {} levels", kMaxDepth));
  const duck::TypeId id = api().get_type_id(logical_type);
  Duckdb::Type type{std::move(name), id, id};
  if (id == duck::TypeId::Decimal) {
    type.storage = api().decimal_internal_type(logical_type);
    type.scale = api().decimal_scale(logical_type);
  }
  for (std::size_t i = 0; id == duck::TypeId::Struct && i < api().struct_type_child_count(logical_type);
       ++i) {
    type.members.push_back(type_of(taken(api().struct_type_child_name(logical_type, i)),
                                   api().struct_type_child_type(logical_type, i), depth + 1));
  }
  return type;
}

}  // namespace

Duckdb::Duckdb(std::size_t threads) {
  void* object = nullptr;
  if (api().create_config(&object) != 0) throw std::bad_alloc();
  const Handle config = owned(object, api().destroy_config);
  const std::string thread_count = std::to_string(threads);
  for (const auto& [option, value] :
       std::initializer_list<std::pair<const char*, const char*>>{{"threads", thread_count.c_str()},
                                                                  {"autoinstall_known_extensions", "false"},
                                                                  {"autoload_known_extensions", "false"},
                                                                  // Logs are not to be spilt to disk.
                                                                  {"temp_directory", ""}}) {
    if (api().set_config(config.get(), option, value) != 0)
      throw DuckdbError(fmt::format("this DuckDB has no setting {}", option));
  }
  char* error = nullptr;
  if (api().open_ext(nullptr, &object, config.get(), &error) != 0) fail_with(taken(error).c_str());
  database_ = owned(object, api().close);
  // The cache would grow with the file. After the last two, only this machine's files can be read.
  for (const char* setting : {"enable_external_file_cache = false", "allowed_directories = ['/']",
                              "enable_external_access = false"})
    run(fmt::format("SET GLOBAL {}", setting));
}

void Duckdb::run(const std::string& sql) const {
  Query query(*this, sql);
  while (query.next().size > 0) {
  }
}

Duckdb::Query::Query(const Duckdb& database, const std::string& sql) : database_(database.database_) {
  void* object = nullptr;
  if (api().connect(database_.get(), &object) != 0) fail_with(nullptr);
  connection_ = owned(object, api().disconnect);
  const int status = api().prepare(connection_.get(), sql.c_str(), &object);
  statement_ = owned(object, api().destroy_prepare);
  if (status != 0) fail_with(api().prepare_error(object));
  result_.reset(new duck::Result(), [](duck::Result* result) {
    api().destroy_result(result);
    delete result;
  });
  if (api().execute_prepared_streaming(object, result_.get()) != 0)
    fail_with(api().result_error(result_.get()));
  for (std::size_t i = 0; i < api().column_count(result_.get()); ++i)
    columns_.push_back(
        type_of(api().column_name(result_.get(), i), api().column_logical_type(result_.get(), i), 1));
}

Duckdb::Chunk Duckdb::Query::next() {
  if (void* const chunk = api().fetch_chunk(*result_)) {
    // Its memory is the database's, which must outlive it.
    const auto destroy = [database = database_](void* own) { api().destroy_data_chunk(&own); };
    return {Handle(chunk, destroy), api().data_chunk_get_size(chunk)};
  }
  if (const char* const cause = api().result_error(result_.get())) fail_with(cause);
  return {};
}

}  // namespace satbo::log
