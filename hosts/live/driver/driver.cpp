#include "hosts/live/driver/driver.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>
#include <stdexcept>

namespace saol::live {

Driver& loadDriver() {
  const auto prefix = std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path();
  const std::string path = prefix / "lib/saol/devices.so";
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!module) {
    throw std::runtime_error(fmt::format(
        "cannot load the support for sound devices, which needs RtAudio and RtMidi: {}", dlerror()));
  }
  const auto entry = reinterpret_cast<decltype(&saol_driver)>(dlsym(module, "saol_driver"));
  Driver* driver = entry ? entry(SAOL_RELEASE) : nullptr;
  if (!driver) throw std::runtime_error(fmt::format("{} is of another release; install saol again", path));
  return *driver;
}

}  // namespace saol::live
