#include "compiler/codegen/link/code_map.h"

#include <llvm/DebugInfo/DWARF/DWARFContext.h>
#include <llvm/Object/ELFObjectFile.h>

namespace saol::codegen {

struct CodeMap::Object {
  std::string bytes;
  std::unique_ptr<llvm::object::ObjectFile> file;
  std::unique_ptr<llvm::DWARFContext> dwarf;
};

CodeMap::CodeMap(std::vector<std::string> objects, const Module& module) {
  for (std::string& bytes : objects) {
    Object& object = *objects_.emplace_back(std::make_unique<Object>(Object{std::move(bytes)}));
    object.file = llvm::cantFail(llvm::object::ObjectFile::createObjectFile({object.bytes, "orchestra"}));
    object.dwarf = llvm::DWARFContext::create(*object.file);
    for (const llvm::object::ELFSymbolRef symbol : object.file->symbols()) {
      // The local functions are helpers without lines, which count as part of their callers.
      if (symbol.getELFType() != llvm::ELF::STT_FUNC || symbol.getBinding() == llvm::ELF::STB_LOCAL) continue;
      const std::string name = llvm::cantFail(symbol.getName()).str();
      functions_[reinterpret_cast<uintptr_t>(module.find(name))] = {
          name, symbol.getSize(), llvm::cantFail(symbol.getSection())->getIndex(),
          llvm::cantFail(symbol.getValue()), &object};
    }
  }
}

CodeMap::~CodeMap() = default;

const std::pair<const uintptr_t, CodeMap::Function>* CodeMap::functionAt(uintptr_t address) const {
  auto next = functions_.upper_bound(address);
  if (next == functions_.begin()) return nullptr;
  --next;
  return address - next->first < next->second.size ? &*next : nullptr;
}

size_t CodeMap::functionSize(uintptr_t address) const {
  const auto* found = functionAt(address);
  return found ? found->second.size : 0;
}

std::vector<CodeMap::Frame> CodeMap::framesAt(uintptr_t address) const {
  const auto* found = functionAt(address);
  if (!found) return {};
  const auto& [start, function] = *found;
  const llvm::DIInliningInfo chain = function.object->dwarf->getInliningInfoForAddress(
      {function.offset + (address - start), function.section},
      {llvm::DILineInfoSpecifier::FileLineInfoKind::RelativeFilePath, llvm::DINameKind::ShortName});
  std::vector<Frame> frames;
  for (uint32_t depth = chain.getNumberOfFrames(); depth-- > 0;) {
    const llvm::DILineInfo& frame = chain.getFrame(depth);
    frames.push_back({frame.FunctionName, {frame.FileName, frame.Line, frame.Column}});
  }
  frames.resize(std::max<size_t>(frames.size(), 1));
  frames.front().name = function.name;
  return frames;
}

}  // namespace saol::codegen
