#include "tools/profiler/pass_map.h"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>

namespace saol::profile {
namespace {

size_t sizeInSharedObject(const void* function) {
  Dl_info info{};
  void* symbol = nullptr;
  const bool found = dladdr1(function, &info, &symbol, RTLD_DL_SYMENT) != 0 && symbol;
  return found ? static_cast<const ElfW(Sym)*>(symbol)->st_size : 0;
}

}  // namespace

PassMap::PassMap(const Module* module, const codegen::CodeMap* code) {
  if (!module) return;
  const std::vector<InstrumentDescriptor>& instruments = module->descriptor.instruments;
  for (uint32_t index = 0; index < instruments.size(); ++index) {
    const auto add = [&](const std::string& symbol, Rate rate) {
      if (symbol.empty()) return;
      const void* function = module->find(symbol);
      const auto begin = reinterpret_cast<uintptr_t>(function);
      const size_t size = code ? code->functionSize(begin) : sizeInSharedObject(function);
      passes_.push_back({begin, begin + size, index, rate});
    };
    add(instruments[index].initSymbol, Rate::Init);
    add(instruments[index].controlSymbol, Rate::Control);
    add(instruments[index].audioSymbol, Rate::Audio);
  }
  std::ranges::sort(passes_, {}, &Pass::begin);
}

const PassMap::Pass* PassMap::find(uintptr_t address) const noexcept {
  const auto pass = std::ranges::upper_bound(passes_, address, {}, &Pass::end);
  return pass != passes_.end() && pass->begin <= address ? &*pass : nullptr;
}

}  // namespace saol::profile
