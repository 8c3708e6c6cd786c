#pragma once

// Orchestras whose passes are C++ lambdas, so that the scheduler is tested without the compiler.

#include <gtest/gtest.h>

#include <bit>
#include <map>
#include <string>
#include <vector>

#include "formats/score/sasl_reader.h"
#include "runtime/abi/services.h"
#include "scheduler/performance.h"

namespace saol::test {

inline constexpr auto kFirstPfield = static_cast<uint32_t>(NoteField::Count);
inline constexpr uint32_t kPfields = 3;
inline constexpr GroupLayout kLayout{4, static_cast<uint32_t>(NotePointer::Count) + 1,
                                     kFirstPfield + kPfields + 2};

// The bus channels.
inline constexpr uint32_t kOutput = 0, kInput = 1, kEffectBus = 2;

/// One note, as a pass sees it.
class Lane {
 public:
  Lane(Engine* engine, std::byte* state, uint32_t lane, uint32_t frame = 0)
      : engine_(engine), state_(state), lane_(lane), frame_(frame) {}

  Engine& engine() const { return *engine_; }
  uint32_t lane() const { return lane_; }
  float& operator[](NoteField field) const { return cell(static_cast<uint32_t>(field)); }
  float& pfield(uint32_t index = 0) const { return cell(kFirstPfield + index); }
  /// The control variable `amount`, and variables for any use.
  float& amount() const { return cell(kFirstPfield + kPfields); }
  float& state() const { return cell(kFirstPfield + kPfields + 1); }
  int64_t& handle() const {
    return *reinterpret_cast<int64_t*>(state_ + kLayout.wideOffset(kLayout.wideCells - 1, lane_));
  }
  bool released() const { return (*this)[NoteField::Released] != 0; }
  float bus(uint32_t channel) const { return engine_->buses[channel * kBlockFrames + frame_]; }
  const ChannelControls& controls() const { return *pointer<const ChannelControls>(NotePointer::Channel); }

  template <class... Arguments>
  int64_t call(Service service, Arguments... arguments) const {
    const Word words[] = {wordOf(arguments)..., {}};
    const ServiceCall call{engine_, pointer<NoteContext>(NotePointer::Context), words, sizeof...(arguments),
                           0};
    return engine_->services[static_cast<uint32_t>(service)](&call);
  }

  void fail() const { engine_->faults[0] = engine_->faulted = 1; }
  void runAway() const {
    (*this)[NoteField::Stopped] = std::bit_cast<float>(1U);
    engine_->stopped = 1;
    fail();
  }

 private:
  static Word wordOf(int value) { return {.integer = value}; }
  static Word wordOf(double value) { return {.number = static_cast<float>(value)}; }
  static Word wordOf(int64_t bits) { return {.bits = bits}; }

  float& cell(uint32_t index) const {
    return *reinterpret_cast<float*>(state_ + kLayout.narrowOffset(index, lane_));
  }
  template <class T>
  T* pointer(NotePointer which) const {
    return *reinterpret_cast<T**>(state_ + kLayout.wideOffset(static_cast<uint32_t>(which), lane_));
  }

  Engine* engine_;
  std::byte* state_;
  uint32_t lane_;
  uint32_t frame_;
};

/// Gives an instrument its passes, from lambdas without captures. It is good until the next is added.
class InstrumentMaker {
 public:
  InstrumentMaker(InstrumentDescriptor& instrument, std::map<std::string, void*>& code)
      : instrument_(instrument), code_(code) {}

  InstrumentDescriptor* operator->() { return &instrument_; }

  template <class Body>
  InstrumentMaker init(Body) {
    return define(instrument_.initSymbol, &notePass<Body>);
  }

  template <class Body>
  InstrumentMaker control(Body) {
    instrument_.orderedControl = true;
    return define(instrument_.controlSymbol, &notePass<Body>);
  }

  template <class Body>
  InstrumentMaker groupControl(Body) {
    return define(
        instrument_.controlSymbol, +[](Engine* engine, const GroupRef* groups, uint32_t count) {
          forEachLane(engine, {groups, count}, 0, Body());
        });
  }

  /// The body returns the note's sample.
  template <uint32_t kChannel = kOutput, class Body>
  InstrumentMaker audio(Body) {
    instrument_.mixChannels = {kChannel};
    return define(instrument_.audioSymbol, &audioPass<kChannel, Body>);
  }

  /// Makes it the instance of a `send` of a bus channel.
  InstrumentMaker receives(uint32_t channel) {
    instrument_.send.emplace();
    instrument_.inputChannels = {channel};
    return *this;
  }

 private:
  template <class Body>
  static void notePass(Engine* engine, std::byte* state, uint32_t lane) {
    Body()(Lane(engine, state, lane));
  }

  template <class Visitor>
  static void forEachLane(Engine* engine, std::span<const GroupRef> groups, uint32_t frame, Visitor visit) {
    for (const GroupRef& group : groups) {
      for (uint32_t mask = group.mask; mask != 0; mask &= mask - 1) {
        visit(Lane(engine, group.state, std::countr_zero(mask), frame));
      }
    }
  }

  template <uint32_t kChannel, class Body>
  static void audioPass(Engine* engine, const GroupRef* groups, uint32_t count, float* mix, uint32_t first,
                        uint32_t frames) {
    for (uint32_t frame = first; frame < first + frames; ++frame) {
      float sum = 0;
      forEachLane(engine, {groups, count}, frame,
                  [&](Lane note) { sum += static_cast<float>(Body()(note)); });
      mix[kChannel * kBlockFrames + frame] += sum;
    }
  }

  template <class Function>
  InstrumentMaker define(std::string& symbol, Function* function) {
    symbol = std::to_string(code_.size());
    code_[symbol] = reinterpret_cast<void*>(function);
    return *this;
  }

  InstrumentDescriptor& instrument_;
  std::map<std::string, void*>& code_;
};

/// A mono orchestra of 100 cycles a second, each of one frame unless `setPeriod` is called. Its instruments
/// are sequenced as they are added. Samples are counted in 1024ths, so that tests can use whole numbers.
class Rig : public testing::Test {
 protected:
  static constexpr float kUnit = 1.0F / 1024;

  Rig() {
    descriptor.sampleRate = descriptor.controlRate = 100;
    descriptor.blockFrames = descriptor.inputChannels = descriptor.outputChannels = 1;
    descriptor.busChannels = 3;
    descriptor.inputBus = kInput;
    descriptor.globalCells = 8;
    descriptor.globals = {{"level", 4, 1}};
    descriptor.tables = {{"shape"}};
    descriptor.faults = {{{"test.saol", 7, 3}, "it went wrong"}};
    descriptor.setup.layout = kLayout;
    options.memoryLimit = 64 << 20;
    options.realTimeMemory = 0;
  }

  void setPeriod(uint32_t frames) {
    descriptor.sampleRate = descriptor.controlRate * frames;
    descriptor.blockFrames = std::min(frames, kBlockFrames);
  }

  InstrumentMaker add(const std::string& name) {
    InstrumentDescriptor& instrument = descriptor.instruments.emplace_back();
    instrument.name = name;
    instrument.rank = descriptor.instruments.size();
    instrument.layout = kLayout;
    for (uint32_t index = 0; index < kPfields; ++index)
      instrument.pfields.push_back({"p", kFirstPfield + index});
    instrument.controls = {{"amount", kFirstPfield + kPfields}};
    return {instrument, code_};
  }

  InstrumentMaker setUpPass() { return {descriptor.setup, code_}; }

  /// It plays its first pfield, plus 100 while it is released.
  InstrumentMaker addProbe(const std::string& name = "probe") {
    return add(name).audio(
        [](Lane note) { return (note.pfield() + 100 * note[NoteField::Released]) * kUnit; });
  }

  Score read(const std::string& sasl) { return readSasl(sources.add("test.sasl", sasl), diagnostics); }

  void start(const std::vector<Score>& scores) {
    const auto find = [code = code_](const std::string& symbol) { return code.at(symbol); };
    performance =
        performOrchestra(std::make_shared<Module>(Module{descriptor, find}), scores, options, diagnostics);
  }
  void start(const std::string& sasl) { start({read(sasl)}); }

  /// Up to `frames` frames, in units.
  std::vector<float> render(size_t frames = 100000) {
    if (!performance) throw std::runtime_error(format(diagnostics.all().at(0)));
    std::vector<float> samples(frames);
    samples.resize(performance->render(nullptr, samples.data(), frames));
    for (float& sample : samples) sample /= kUnit;
    return samples;
  }

  std::vector<float> play(const std::string& sasl) {
    start(sasl);
    return render();
  }

  std::vector<std::string> reports() {
    std::vector<std::string> texts;
    for (const RunTimeReport& report : performance->takeReports()) {
      texts.push_back(report.place.file + ":" + std::to_string(report.place.line) + ": " + report.text);
    }
    return texts;
  }

  ModuleDescriptor descriptor;
  PerformanceOptions options;
  SourceManager sources;
  Diagnostics diagnostics{sources};
  std::unique_ptr<Performance> performance;

 private:
  std::map<std::string, void*> code_;
};

}  // namespace saol::test
