#include "formats/sound/sound_output.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <filesystem>

#include <stdexcept>
#include "support/diagnostics.h"
#include "support/file_names.h"

namespace saol {
namespace {

int containerOf(int format) { return format & SF_FORMAT_TYPEMASK; }
int encodingOf(int format) { return format & SF_FORMAT_SUBMASK; }

/// A container, and with it an encoding where the extension implies one. 0 for an unknown extension.
int formatOfExtension(const std::string& extension) {
  if (extension == "wav" || extension == "wave") return SF_FORMAT_WAV;
  if (extension == "aif" || extension == "aifc") return SF_FORMAT_AIFF;
  if (extension == "snd") return SF_FORMAT_AU;
  if (extension == "ogg" || extension == "oga") return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
  if (extension == "opus") return SF_FORMAT_OGG | SF_FORMAT_OPUS;
  if (extension == "mp3") return SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;
  int count = 0;
  sf_command(nullptr, SFC_GET_FORMAT_MAJOR_COUNT, &count, sizeof count);
  for (int index = 0; index < count; ++index) {
    SF_FORMAT_INFO info{.format = index};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &info, sizeof info);
    // Sound Designer II needs a second file for its resource fork.
    if (extension == info.extension && info.format != SF_FORMAT_SD2) return info.format;
  }
  return 0;
}

bool isWritable(int format) {
  const SF_INFO info{.samplerate = 8000, .channels = 1, .format = format};
  return sf_format_check(&info) != 0;
}

/// Whether a header has to be written again once the length is known.
bool needsSeeking(int format) {
  const int container = containerOf(format);
  return container != SF_FORMAT_WAV && container != SF_FORMAT_RAW && container != SF_FORMAT_OGG;
}

bool endsAtFourGigabytes(int format) {
  const int container = containerOf(format);
  return container == SF_FORMAT_AIFF || container == SF_FORMAT_SVX;
}

/// Full scale is 2^(Bits-1), as readers take it, so that a sound that passes through comes out unchanged.
/// libsndfile's own conversion calls lrintf for each sample; this loop is vectorised.
template <int Bits, class Integer>
void quantise(std::span<const float> samples, std::vector<Integer>& integers) {
  using Real = std::conditional_t<(Bits <= 16), float, double>;
  constexpr Real kScale = 1 << (Bits - 1);
  constexpr Real kRounder = 1.5 / std::numeric_limits<Real>::epsilon();
  integers.resize(samples.size());
  std::ranges::transform(samples, integers.begin(), [](float sample) {
    const Real scaled = std::min(std::max(sample * kScale, -kScale), kScale - 1);
    return static_cast<Integer>(static_cast<int32_t>(scaled + kRounder - kRounder)
                                << (8 * sizeof(Integer) - Bits));
  });
}

}  // namespace

int chooseSoundFormat(const std::string& path, const std::string& samples) {
  const std::string extension = extensionOf(path);
  std::error_code ignored;
  const bool isStream = path == "-" || path.starts_with("/dev/") || std::filesystem::is_fifo(path, ignored);
  const int format = isStream && extension.empty() ? SF_FORMAT_WAV : formatOfExtension(extension);
  if (format == 0)
    throw std::invalid_argument(fmt::format(
        "cannot tell a sound format from the name '{}': end it in .wav, .flac, .ogg, .mp3, .aiff or the like",
        path));

  if (!samples.empty()) {
    const int encoding = samples == "s16"   ? SF_FORMAT_PCM_16
                         : samples == "s24" ? SF_FORMAT_PCM_24
                                            : SF_FORMAT_FLOAT;
    if (encodingOf(format) != 0 || !isWritable(format | encoding))
      throw std::invalid_argument(fmt::format("a .{} file cannot hold {} samples", extension, samples));
    return format | encoding;
  }
  if (encodingOf(format) != 0) return format;
  for (const int encoding : {SF_FORMAT_PCM_16, SF_FORMAT_DPCM_16, SF_FORMAT_ALAW, SF_FORMAT_MPEG_LAYER_III}) {
    if (isWritable(format | encoding)) return format | encoding;
  }
  throw std::invalid_argument(fmt::format("libsndfile cannot write .{} files", extension));
}

/// libsndfile writes through these, because several of its encoders ignore a failed write.
struct SoundOutput::Callbacks {
  static SoundOutput& self(void* data) { return *static_cast<SoundOutput*>(data); }

  static sf_count_t length(void* data) { return self(data).length_; }
  static sf_count_t tell(void* data) { return self(data).position_; }

  static sf_count_t seek(sf_count_t offset, int whence, void* data) {
    SoundOutput& output = self(data);
    const int64_t wanted = offset + (whence == SEEK_CUR   ? output.position_
                                     : whence == SEEK_END ? output.length_
                                                          : 0);
    if (wanted != output.position_ &&
        lseek(output.file_.descriptor(), wanted - output.position_, SEEK_CUR) < 0)
      return -1;
    return output.position_ = wanted;
  }

  static sf_count_t read(void* bytes, sf_count_t count, void* data) {
    const sf_count_t done = std::max<sf_count_t>(::read(self(data).file_.descriptor(), bytes, count), 0);
    self(data).position_ += done;
    return done;
  }

  static sf_count_t write(const void* bytes, sf_count_t count, void* data) {
    SoundOutput& output = self(data);
    try {
      output.file_.write({static_cast<const char*>(bytes), static_cast<size_t>(count)});
    } catch (const InputError&) {
      output.failure_ = std::current_exception();
      return 0;
    }
    output.position_ += count;
    output.length_ = std::max(output.length_, output.position_);
    return count;
  }
};

SoundOutput::SoundOutput(const std::string& path, int format, uint32_t sampleRate, uint32_t channels)
    : file_(path), format_(format), channels_(channels) {
  if (needsSeeking(format) && !file_.isSeekable())
    throw InputError(name(), "this format cannot be written to a pipe; WAV and Ogg can");
  SF_INFO info{
      .samplerate = static_cast<int>(sampleRate), .channels = static_cast<int>(channels), .format = format};
  if (containerOf(format) == SF_FORMAT_WAV) {
    const int encoding = encodingOf(format);
    wav_ = {sampleRate, channels, encoding == SF_FORMAT_PCM_16 ? 2U : encoding == SF_FORMAT_PCM_24 ? 3U : 4U};
    file_.write(wavHeader(*wav_, std::nullopt));
    info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding;
  }
  SF_VIRTUAL_IO io{Callbacks::length, Callbacks::seek, Callbacks::read, Callbacks::write, Callbacks::tell};
  sound_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
  if (failure_) std::rethrow_exception(failure_);
  if (!sound_) {
    throw InputError(name(), fmt::format("cannot write {} channels at {} Hz in this format: {}", channels,
                                         sampleRate, sf_strerror(nullptr)));
  }
  // Its time stamp would make equal sounds differ.
  sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
}

void SoundOutput::write(std::span<const float> samples) {
  const auto count = static_cast<sf_count_t>(samples.size());
  if (count == 0) return;
  if (encodingOf(format_) == SF_FORMAT_PCM_16) {
    quantise<16>(samples, shorts_);
    check(sf_write_short(sound_.get(), shorts_.data(), count) == count);
  } else if (encodingOf(format_) == SF_FORMAT_PCM_24) {
    quantise<24>(samples, integers_);
    check(sf_write_int(sound_.get(), integers_.data(), count) == count);
  } else {
    check(sf_write_float(sound_.get(), samples.data(), count) == count);
  }
  frames_ += samples.size() / channels_;
  if (length_ > UINT32_MAX && endsAtFourGigabytes(format_))
    throw InputError(name(), "this format cannot hold more than 4 GB; WAV, FLAC and CAF can");
}

void SoundOutput::commit() {
  // Without samples, some encoders would write nothing at all. Ogg's would write its headers twice.
  if (frames_ == 0 && containerOf(format_) != SF_FORMAT_OGG)
    sf_command(sound_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  const int error = sf_close(sound_.release());
  if (failure_) std::rethrow_exception(failure_);
  if (error != SF_ERR_NO_ERROR)
    throw InputError(name(), fmt::format("cannot write the file: {}", sf_error_number(error)));
  if (wav_ && file_.isSeekable()) {
    if (length_ % 2 != 0) file_.write(std::string(1, '\0'));
    if (lseek(file_.descriptor(), 0, SEEK_SET) < 0) file_.fail(errno);
    file_.write(wavHeader(*wav_, frames_));
    lseek(file_.descriptor(), 0, SEEK_END);
  }
  file_.commit();
}

void SoundOutput::check(bool succeeded) const {
  if (failure_) std::rethrow_exception(failure_);
  if (!succeeded)
    throw InputError(name(), fmt::format("cannot write the file: {}", sf_strerror(sound_.get())));
}

}  // namespace saol
