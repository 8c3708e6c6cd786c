// Writes the files that the unit tests build in memory to FOLDER/TARGET/, for the fuzz targets to start from.

#include <filesystem>
#include <fstream>
#include <iostream>

#include "formats/bitstream/containers/raw_stream.h"
#include "tests/formats/bitstream/example_stream.h"
#include "tests/sasbf/bank_builder.h"

namespace saol {
namespace {

template <class Bytes>
void write(const std::filesystem::path& path, const Bytes& bytes) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
}

void writeStreams(const std::filesystem::path& folder) {
  bitstream::Stream stream = bitstream::exampleStream();
  stream.configuration.midiFile.reset();
  write(folder / "raw_stream/example", writeRawStream(stream));
  write(folder / "iso_file/example",
        writeIsoFile(stream, {{bitstream::ObjectType::MainSynthetic, 8192, 2}, 2.5}));
}

void writeSoundFonts(const std::filesystem::path& folder) {
  using namespace sasbf::test;
  using enum sasbf::Parameter;
  SoundFont font{.samples = {{sine(100, 20), 20, 80}, {sine(60, 10), 10, 50}}};
  write(folder / "plain", font.file());

  const Bag global{
      {{Cutoff, 9000}, {Resonance, 60}, {VolEnvRelease, -9000}}, {{0x81, Cutoff, 1200}}, std::nullopt};
  font.instruments = {{global,
                       {{keyRange(0, 60), kLooped, {ModLfoToPitch, 50}}},
                       {{velocityRange(1, 127), {LoopEndOffset, -5}}, {}, 1}}};
  font.presets = {{0, 0, {{{{CoarseTune, 2}}, {{0x0E, Pan, 500}}}}}, {128, 0}};
  font.afterSamples = chunk("sm24", Blob(252, '\x80'));
  write(folder / "layered", font.file());
}

void writeDlsFiles(const std::filesystem::path& folder) {
  using namespace sasbf::test;
  const WaveSample loop{.loopStart = 20, .loopLength = 60};
  Dls dls{.waves = {{.data = pcm(sine(100, 20)), .sample = loop}}};
  write(folder / "plain", dls.file());

  const Blob always = chunk("cdl ", u16(0x10) + u32(6) + u16(0x10) + u32(12) + u16(4));
  const Blob shaped =
      articulation(2, {{0, 0, 0x500, 9000}, {0, 0, 0x209, -9000}, {1, 0x81, 3, 50}, {3, 0, 0x207, 100}});
  dls.instruments = {
      {.regions = {{.highKey = 60, .sample = loop, .more = always}, {.wave = 1}}, .more = shaped},
      {.bank = kDlsDrums, .regions = {{.keyGroup = 1, .more = articulation(1, {{0, 0, 4, 200}})}}}};
  dls.waves.push_back({.data = Blob(100, 'x'), .bits = 8, .sample = loop});
  write(folder / "layered", dls.file());
}

}  // namespace
}  // namespace saol

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: write_seeds FOLDER\n";
    return 2;
  }
  saol::writeStreams(argv[1]);
  saol::writeSoundFonts(std::filesystem::path(argv[1]) / "sf2");
  saol::writeDlsFiles(std::filesystem::path(argv[1]) / "dls");
}
