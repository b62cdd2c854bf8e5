#include "src/mpi_module.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

#include "base/platform.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {

std::unique_ptr<Transport> load_mpi() {
  const std::filesystem::path home = own_folder();
  for (const std::filesystem::path& folder : {home, home / CACHECHAIN_MODULES_FROM_BIN}) {
    if (const std::filesystem::path path = folder / "libcachechain_mpi.so"; exists(path)) {
      // Open MPI's own plug-ins need its symbols to be global.
      void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
      void* entry = module != nullptr ? dlsym(module, "cachechain_open_transport") : nullptr;
      if (entry == nullptr) {
        throw NoAnswer(fmt::format("cannot load MPI: {}", dlerror()));
      }
      return std::unique_ptr<Transport>(
          reinterpret_cast<decltype(&cachechain_open_transport)>(entry)());
    }
  }
  throw BadInput(
      "this cachechain was built without MPI; install libopenmpi-dev and build it again, or use "
      "--shard");
}

}  // namespace cachechain
