#include "sasbf/bank/vorbis_sample.h"

#include <ogg/ogg.h>

#include <algorithm>
#include <new>

#include "formats/sound/memory_sound.h"

namespace saol::sasbf {

uint64_t VorbisSample::measure(Bytes stream) {
  ogg_sync_state sync;
  ogg_sync_init(&sync);
  const std::unique_ptr<ogg_sync_state, decltype(&ogg_sync_clear)> cleanUp(&sync, ogg_sync_clear);
  char* buffer = ogg_sync_buffer(&sync, std::ssize(stream));
  if (!buffer) return 0;
  std::ranges::copy(stream, buffer);
  ogg_sync_wrote(&sync, std::ssize(stream));

  ogg_page page;
  if (ogg_sync_pageout(&sync, &page) != 1 ||
      !ByteReader(Bytes(page.body, page.body_len), {}).startsWith("\x01vorbis")) {
    return 0;
  }
  int64_t points = 0;
  while (!ogg_page_eos(&page)) {
    const int result = ogg_sync_pageout(&sync, &page);
    if (result < 0) return 0;
    if (result == 0) break;
    points = std::max<int64_t>(points, ogg_page_granulepos(&page));
  }
  return points;
}

VorbisSample::VorbisSample(Bytes stream, uint32_t size)
    : stream_(stream),
      size_(size),
      points_(static_cast<int16_t*>(std::calloc(size, sizeof(int16_t))), std::free) {
  if (!points_) throw std::bad_alloc();
}

bool VorbisSample::decode() const noexcept {
  std::call_once(once_, [this] {
    MemorySound sound(stream_, {});
    size_t next = 0;
    for (auto frames = sound.next(); !frames.empty() && next < size_; frames = sound.next()) {
      for (size_t i = 0; i < frames.size() && next < size_; i += sound.channels()) {
        points_.get()[next++] = static_cast<int16_t>(quantized(frames[i], 16));
      }
    }
    decoded_ = next > 0;
  });
  return decoded_;
}

}  // namespace saol::sasbf
