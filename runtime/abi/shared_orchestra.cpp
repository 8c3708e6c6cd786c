#include "runtime/abi/shared_orchestra.h"

#include <dlfcn.h>
#include <elf.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "runtime/abi/module_format.h"
#include "runtime/abi/processor.h"
#include "support/byte_reader.h"
#include "support/diagnostics.h"

namespace saol {
namespace {

constexpr std::string_view kMagic = "SAOB";
constexpr uint32_t kBundleVersion = 1;
/// Its name is the number of lanes and the features, separated by spaces; its content is the descriptor.
constexpr std::string_view kVariantTag = "CODE";

#if defined(__x86_64__)
constexpr uint16_t kMachine = EM_X86_64;
#elif defined(__aarch64__)
constexpr uint16_t kMachine = EM_AARCH64;
#else
#error "add this architecture's ELF machine number"
#endif

void appendNumber(std::vector<uint8_t>& bytes, uint64_t number, int width) {
  for (int index = 0; index < width; ++index) bytes.push_back(static_cast<uint8_t>(number >> (8 * index)));
}

void appendEntry(std::vector<uint8_t>& bytes, const Attachment& entry) {
  bytes.insert(bytes.end(), entry.tag.begin(), entry.tag.end());
  appendNumber(bytes, entry.name.size(), 8);
  bytes.insert(bytes.end(), entry.name.begin(), entry.name.end());
  appendNumber(bytes, entry.content.size(), 8);
  bytes.insert(bytes.end(), entry.content.begin(), entry.content.end());
}

std::vector<Attachment> readEntries(std::span<const uint8_t> bundle, const std::string& path) {
  ByteReader reader(bundle, path);
  if (!reader.startsWith(kMagic)) throw InputError(path, "the compiled orchestra is damaged");
  reader.skip(kMagic.size());
  if (const uint32_t version = reader.u32le(); version > kBundleVersion) {
    throw InputError(path, fmt::format("the orchestra was compiled by a newer saol: it has format {}, and "
                                       "this one reads up to format {}",
                                       version, kBundleVersion));
  }
  const auto counted = [&] {
    const uint64_t low = reader.u32le();
    return reader.bytes(low | uint64_t{reader.u32le()} << 32);
  };
  const auto text = [](std::span<const uint8_t> bytes) { return std::string(bytes.begin(), bytes.end()); };
  std::vector<Attachment> entries;
  for (uint32_t count = reader.u32le(); count > 0; --count)
    entries.push_back({text(reader.bytes(4)), text(counted()), counted()});
  return entries;
}

/// Checks the file before the dynamic loader sees it, which would run a foreign library's constructors and
/// crash on a file that is cut short. Gives the size of the bundle.
size_t inspect(const std::string& path) {
  std::error_code error;
  if (!path.ends_with(".so") || !std::filesystem::is_regular_file(path, error)) {
    throw InputError(path, "native code is loaded only from an ordinary file whose name ends in .so");
  }
  std::ifstream file(path, std::ios::binary);
  const auto read = [&]<class T>(uint64_t offset, T& into) {
    if (!file.seekg(static_cast<std::streamoff>(offset)).read(reinterpret_cast<char*>(&into), sizeof(T))) {
      throw InputError(path, "the compiled orchestra is cut short");
    }
  };
  Elf64_Ehdr header{};
  read(0, header);
  if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    throw InputError(path, "this is not a compiled orchestra");
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != kMachine) {
    throw InputError(path,
                     "the orchestra was compiled for another processor architecture; compile it again here");
  }
  Elf64_Shdr names{};
  read(header.e_shoff + header.e_shstrndx * sizeof(Elf64_Shdr), names);
  for (uint64_t index = 0; index < header.e_shnum; ++index) {
    Elf64_Shdr section{};
    std::array<char, std::string_view(kBundleSection).size() + 1> name{};
    read(header.e_shoff + index * sizeof(Elf64_Shdr), section);
    read(names.sh_offset + section.sh_name, name);
    if (std::memcmp(name.data(), kBundleSection, name.size()) == 0) return section.sh_size;
  }
  throw InputError(path, "this shared object is not a compiled orchestra");
}

const Attachment& chooseVariant(const std::vector<Attachment>& entries, uint32_t mostLanes,
                                const std::string& path) {
  const std::vector<std::string> present = hostFeatures();
  const Attachment* chosen = nullptr;
  std::string missing;
  for (const Attachment& entry : entries) {
    if (entry.tag != kVariantTag) continue;
    std::istringstream words(entry.name);
    uint32_t lanes = 0;
    words >> lanes;
    missing.clear();
    for (std::string feature; words >> feature;) {
      if (std::ranges::count(present, feature) == 0) missing += " " + feature;
    }
    if (missing.empty()) chosen = &entry;
    if (missing.empty() && lanes <= mostLanes) break;
  }
  if (chosen) return *chosen;
  throw InputError(path, fmt::format("the orchestra was compiled for another processor: this one lacks{}; "
                                     "compile it again without --cpu",
                                     missing));
}

/// An absolute path, since a bare name is looked for among the system's libraries. For a name that it has
/// loaded already, the loader gives the old code even if the file has been replaced. So a second load spells
/// out the file's inode in parts of the path that lead nowhere: "./" for a 1 and "/" for a 0.
std::string nameForLoader(const std::string& path) {
  std::string name = std::filesystem::absolute(path);
  const std::unique_ptr<void, int (*)(void*)> loaded(dlopen(name.c_str(), RTLD_NOW | RTLD_NOLOAD), dlclose);
  struct stat status{};
  if (!loaded || stat(name.c_str(), &status) != 0) return name;
  for (ino_t bits = status.st_ino; bits != 0; bits >>= 1)
    name.insert(name.rfind('/') + 1, bits & 1 ? "./" : "/");
  return name;
}

}  // namespace

std::vector<uint8_t> makeBundle(std::span<const Variant> variants, std::span<const Attachment> attachments) {
  std::vector<uint8_t> bytes(kMagic.begin(), kMagic.end());
  appendNumber(bytes, kBundleVersion, 4);
  appendNumber(bytes, variants.size() + attachments.size(), 4);
  for (const Variant& variant : variants) {
    std::string needs = std::to_string(variant.lanes);
    for (const std::string& feature : variant.features) needs += " " + feature;
    appendEntry(bytes, {std::string(kVariantTag), needs, serializeModule(variant.descriptor)});
  }
  for (const Attachment& attachment : attachments) appendEntry(bytes, attachment);
  return bytes;
}

bool isNativeCode(std::span<const uint8_t> head) {
  return head.size() >= SELFMAG && std::memcmp(head.data(), ELFMAG, SELFMAG) == 0;
}

SharedOrchestra loadSharedOrchestra(const std::string& path, uint32_t mostLanes) {
  const size_t bundleSize = inspect(path);
  void* handle = dlopen(nameForLoader(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!handle) throw InputError(path, fmt::format("cannot load the compiled orchestra: {}", dlerror()));
  const auto find = [path, library = std::shared_ptr<void>(handle, dlclose)](const std::string& symbol) {
    if (void* address = dlsym(library.get(), symbol.c_str())) return address;
    throw InputError(path, fmt::format("the compiled orchestra is damaged: it lacks '{}'", symbol));
  };

  std::vector<Attachment> entries =
      readEntries({static_cast<const uint8_t*>(find(kBundleSymbol)), bundleSize}, path);
  ModuleDescriptor descriptor = deserializeModule(chooseVariant(entries, mostLanes, path).content, path);
  std::erase_if(entries, [](const Attachment& entry) { return entry.tag == kVariantTag; });
  return {std::make_shared<const Module>(Module{std::move(descriptor), find}), std::move(entries)};
}

}  // namespace saol
