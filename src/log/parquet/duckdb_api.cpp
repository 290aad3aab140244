#include "log/parquet/duckdb_api.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <cstdlib>
#include <filesystem>
#include <vector>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::log::duck {
namespace {

constexpr const char* kLibrary = "libduckdb.so";

/// The folder of the program, or of the shared library, that this code is in.
std::filesystem::path own_folder() {
  Dl_info info{};
  link_map* object = nullptr;
  ::dladdr1(reinterpret_cast<void*>(&own_folder), &info, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool is_program = object == nullptr || object->l_name[0] == '\0';
  std::error_code unknown;
  return std::filesystem::canonical(is_program ? "/proc/self/exe" : object->l_name, unknown).parent_path();
}

/// The user's choice; or else where the build and the packages put it; or else the system's.
std::string library_path() {
  if (const char* chosen = std::getenv("SATBO_DUCKDB"); chosen != nullptr && *chosen != '\0') return chosen;
  const std::filesystem::path folder = own_folder();
  std::vector<std::filesystem::path> folders{folder, folder / "satbo"};
  if (folder.filename() == "bin") folders.push_back(folder / SATBO_LIBRARIES_FROM_PROGRAM / "satbo");
  for (const std::filesystem::path& candidate : folders) {
    std::error_code unreadable;
    if (!folder.empty() && exists(candidate / kLibrary, unreadable)) return candidate / kLibrary;
  }
  return kLibrary;
}

[[noreturn]] void fail_to_load() {
  const char* const cause = ::dlerror();
  throw InputError(
      fmt::format("reading Parquet needs DuckDB's library, version 1.5 or later. Run scripts/setup-parquet "
                  "in satbo's source "
                  "folder, or set SATBO_DUCKDB to the path of a {} ({})",
                  kLibrary, printable(cause == nullptr ? "it can't be loaded" : cause)));
}

Api load() {
  // It is never unloaded, as its allocator leaves handlers with every thread that used it.
  void* const library = ::dlopen(library_path().c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) fail_to_load();
  const auto find = [library]<class Function>(Function*& function, const std::string& name) {
    function = reinterpret_cast<Function*>(::dlsym(library, ("duckdb_" + name).c_str()));
    if (function == nullptr) fail_to_load();
  };
  Api found{};
  find(found.create_config, "create_config");
  find(found.set_config, "set_config");
  find(found.destroy_config, "destroy_config");
  find(found.open_ext, "open_ext");
  find(found.close, "close");
  find(found.connect, "connect");
  find(found.disconnect, "disconnect");
  find(found.prepare, "prepare");
  find(found.prepare_error, "prepare_error");
  find(found.destroy_prepare, "destroy_prepare");
  find(found.execute_prepared_streaming, "execute_prepared_streaming");
  find(found.result_error, "result_error");
  find(found.destroy_result, "destroy_result");
  find(found.column_count, "column_count");
  find(found.column_name, "column_name");
  find(found.column_logical_type, "column_logical_type");
  find(found.destroy_logical_type, "destroy_logical_type");
  find(found.get_type_id, "get_type_id");
  find(found.decimal_scale, "decimal_scale");
  find(found.decimal_internal_type, "decimal_internal_type");
  find(found.struct_type_child_count, "struct_type_child_count");
  find(found.struct_type_child_name, "struct_type_child_name");
  find(found.struct_type_child_type, "struct_type_child_type");
  find(found.fetch_chunk, "fetch_chunk");
  find(found.destroy_data_chunk, "destroy_data_chunk");
  find(found.data_chunk_get_size, "data_chunk_get_size");
  find(found.data_chunk_get_vector, "data_chunk_get_vector");
  find(found.vector_get_data, "vector_get_data");
  find(found.vector_get_validity, "vector_get_validity");
  find(found.free, "free");
  return found;
}

}  // namespace

const Api& api() {
  static const Api loaded = load();
  return loaded;
}

}  // namespace satbo::log::duck
