#include "formats/sound/memory_sound.h"

#include <cstdio>

namespace saol {
namespace {

MemorySound& self(void* pointer) { return *static_cast<MemorySound*>(pointer); }

}  // namespace

MemorySound::MemorySound(Bytes bytes, SF_INFO info) : bytes_(bytes), info_(info) {
  SF_VIRTUAL_IO io{length, seek, read, nullptr, tell};
  file_ = sf_open_virtual(&io, SFM_READ, &info_, this);
}

MemorySound::~MemorySound() {
  if (file_) sf_close(file_);
}

std::span<const float> MemorySound::next() {
  if (!file_) return {};
  const sf_count_t frames = sf_readf_float(file_, buffer_.data(), std::ssize(buffer_) / info_.channels);
  return {buffer_.data(), std::max<sf_count_t>(frames, 0) * channels()};
}

sf_count_t MemorySound::length(void* sound) { return std::ssize(self(sound).bytes_); }

sf_count_t MemorySound::tell(void* sound) { return self(sound).position_; }

sf_count_t MemorySound::seek(sf_count_t offset, int whence, void* sound) {
  const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(sound) : length(sound);
  return self(sound).position_ = base + std::clamp(offset, -base, length(sound) - base);
}

sf_count_t MemorySound::read(void* out, sf_count_t count, void* sound) {
  count = std::clamp<sf_count_t>(count, 0, length(sound) - tell(sound));
  std::copy_n(self(sound).bytes_.data() + tell(sound), count, static_cast<uint8_t*>(out));
  self(sound).position_ += count;
  return count;
}

}  // namespace saol
