#include "formats/bitstream/containers/iso_boxes.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/diagnostics.h"

namespace saol::bitstream {
namespace {

constexpr size_t kHeaderBytes = 8;

}  // namespace

std::span<const uint8_t> Box::take(uint64_t bytes) {
  if (bytes > rest_.size()) fail("is too short");
  const std::span<const uint8_t> taken = rest_.first(bytes);
  rest_ = rest_.subspan(bytes);
  position_ += bytes;
  return taken;
}

uint64_t Box::read(size_t bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : take(bytes)) value = value << 8 | byte;
  return value;
}

std::string_view Box::readCode() { return {reinterpret_cast<const char*>(take(4).data()), 4}; }

uint32_t Box::readCount(size_t entryBytes) {
  const uint64_t count = read(4);
  if (count * entryBytes > rest_.size()) fail(fmt::format("has no room for its {} entries", count));
  return static_cast<uint32_t>(count);
}

size_t Box::readTimeSize() { return read(4) >> 24 == 1 ? 8 : 4; }

Box Box::part(uint64_t size) {
  Box result = *this;
  result.isCut_ = size > rest_.size();
  result.rest_ = take(std::min<uint64_t>(size, rest_.size()));
  return result;
}

Box Box::readBox() {
  const uint64_t start = position_;
  uint64_t size = read(4);
  const std::string_view type = readCode();
  if (size == 1) size = read(8);
  const uint64_t header = position_ - start;
  if (size == 0) size = header + rest_.size();
  Box box = part(size - std::min(size, header));
  box.type_ = type;
  box.start_ = start;
  if (size < header) box.fail(fmt::format("has the impossible size {}", size));
  return box;
}

std::optional<Box> Box::findDescriptor(DescriptorTag tag) const {
  for (Box cursor = *this; cursor.rest_.size() >= 2;) {
    const bool matches = cursor.read(1) == static_cast<uint8_t>(tag);
    uint64_t size = 0;
    for (int index = 0; index < 4; ++index) {
      const uint64_t byte = cursor.read(1);
      size = size << 7 | (byte & 0x7F);
      if (byte < 0x80) break;
    }
    const Box descriptor = cursor.part(size);
    if (matches) return descriptor;
  }
  return std::nullopt;
}

std::vector<Box> Box::all(std::string_view type) const {
  std::vector<Box> boxes;
  for (Box cursor = *this; cursor.rest_.size() >= kHeaderBytes;) {
    const Box box = cursor.readBox();
    if (box.type_ == type) boxes.push_back(box);
  }
  return boxes;
}

std::optional<Box> Box::find(std::string_view type) const {
  for (Box cursor = *this; cursor.rest_.size() >= kHeaderBytes;) {
    const Box box = cursor.readBox();
    if (box.type_ == type) return box;
  }
  return std::nullopt;
}

Box Box::get(std::string_view type) const {
  const std::optional<Box> box = find(type);
  if (!box) fail(fmt::format("has no '{}' box", type));
  return *box;
}

void Box::fail(const std::string& cause) const {
  if (type_.empty()) throw InputError(*file_, fmt::format("the ISO file {}", cause));
  throw InputError(*file_, fmt::format("the '{}' box at byte {} {}", printable(type_), start_, cause));
}

std::string printable(std::string_view code) {
  std::string text(code);
  std::ranges::replace_if(text, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

}  // namespace saol::bitstream
