#include "support/riff.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/repair_log.h"

namespace saol {
namespace {

constexpr size_t kNameSize = 4;
constexpr size_t kHeaderSize = 8;

bool startsWithName(ByteReader reader) {
  return reader.remaining() >= kHeaderSize &&
         std::ranges::all_of(reader.text(kNameSize), [](char c) { return c >= ' ' && c <= '~'; });
}

bool startsWithWholeChunk(ByteReader reader) {
  if (!startsWithName(reader)) return false;
  reader.skip(kNameSize);
  const size_t size = reader.u32le();
  return size <= reader.remaining();
}

/// Some writers, of SF3 above all, leave out the byte that should follow a chunk of odd size.
void skipPadding(ByteReader& reader) {
  if (reader.atEnd()) return;
  ByteReader padded = reader;
  padded.skip(1);
  if (startsWithWholeChunk(padded) || !startsWithWholeChunk(reader)) reader = padded;
}

RiffChunk readChunk(ByteReader& reader, RepairLog& repairs) {
  const Bytes rest = reader.rest();
  RiffChunk chunk{.offset = reader.offset()};
  chunk.name = reader.text(kNameSize);
  size_t size = reader.u32le();
  if (size > reader.remaining()) {
    repairs.add("a chunk is cut short; reading what is there",
                fmt::format("'{}' at byte {}", chunk.name, chunk.offset));
    size = reader.remaining();
  }
  chunk.whole = rest.first(kHeaderSize + size);
  chunk.body = reader.part(size);
  chunk.isList = (chunk.name == "LIST" || chunk.name == "RIFF") && size >= kNameSize;
  if (chunk.isList) chunk.name = chunk.body.text(kNameSize);
  if (size % 2 != 0) skipPadding(reader);
  return chunk;
}

}  // namespace

RiffList::RiffList(ByteReader body, RepairLog& repairs) {
  while (startsWithName(body)) chunks_.push_back(readChunk(body, repairs));
  if (body.remaining() >= kHeaderSize) repairs.addAt("skipping bytes that are not a chunk", body.offset());
}

RiffList RiffList::ofFile(ByteReader file, RepairLog& repairs) {
  file.skip(kNameSize);
  const size_t size = file.u32le();
  if (size > file.remaining()) {
    repairs.add("the file is shorter than its RIFF header says; reading the chunks that are there");
  }
  // A size that is too small is not heeded either: editors append chunks and forget to raise it.
  file.skip(kNameSize);
  return {file, repairs};
}

const RiffChunk* RiffList::find(std::string_view name) const {
  const auto found = std::ranges::find(chunks_, name, &RiffChunk::name);
  return found == chunks_.end() ? nullptr : &*found;
}

RiffList RiffList::list(std::string_view type, RepairLog& repairs) const {
  const RiffChunk* chunk = find(type);
  return chunk && chunk->isList ? RiffList(chunk->body, repairs) : RiffList();
}

std::string RiffList::text(std::string_view name) const {
  constexpr size_t kMaxLength = 256;
  const RiffChunk* chunk = find(name);
  return chunk ? printableName(ByteReader(chunk->body).text(std::min(chunk->body.remaining(), kMaxLength)))
               : "";
}

std::string_view riffType(Bytes file) {
  ByteReader reader(file, {});
  if (file.size() < kHeaderSize + kNameSize || !reader.startsWith("RIFF")) return {};
  reader.skip(kHeaderSize);
  return reader.text(kNameSize);
}

}  // namespace saol
