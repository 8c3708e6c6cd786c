#include "compiler/shared_object.h"

#include "compiler/codegen/codegen.h"

namespace saol {

std::optional<std::string> compileSharedObject(const sema::Program& program, CompileOptions options,
                                               std::span<const Attachment> attachments,
                                               Diagnostics& diagnostics) {
  const std::vector<std::string> cpus =
      options.cpu.empty() ? codegen::portableProcessors() : std::vector{options.cpu};
  std::vector<Variant> variants;
  std::vector<std::string> objects;
  for (const std::string& cpu : cpus) {
    const codegen::Processor processor = codegen::describeProcessor(cpu);
    options.cpu = cpu;
    options.symbolPrefix = processor.name + ".";
    std::optional<ObjectModule> module = compile(program, options, diagnostics);
    if (!module) return std::nullopt;
    variants.push_back({processor.lanes, processor.features, std::move(module->descriptor)});
    objects.insert(objects.end(), module->objects.begin(), module->objects.end());
  }
  objects.push_back(codegen::generateData(makeBundle(variants, attachments), kBundleSymbol, kBundleSection));
  return codegen::linkShared(objects);
}

}  // namespace saol
