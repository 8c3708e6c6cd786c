// The memory pool, the tables of a performance, and stored descriptors.

#include "runtime/services/runtime.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "runtime/abi/module_format.h"
#include "support/diagnostics.h"

namespace saol {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;
using Floats = std::vector<float>;

constexpr size_t kMebibyte = 1 << 20;

TEST(MemoryPool, BlocksAreAlignedZeroedAndApartAndMemoryDoesNotGrow) {
  MemoryPool pool(64 * kMebibyte);
  std::mt19937 random(1);
  std::vector<std::span<uint8_t>> blocks(64);
  size_t peak = 0;
  for (int iteration = 0; iteration < 10000; ++iteration) {
    const auto slot = static_cast<uint8_t>(random() % blocks.size());
    ASSERT_EQ(std::ranges::count(blocks[slot], slot + 1), blocks[slot].size());
    pool.free(blocks[slot].data());
    const size_t size = random() % (size_t{2} << random() % 14);
    blocks[slot] = {static_cast<uint8_t*>(pool.allocate(size)), size};
    ASSERT_EQ(std::bit_cast<uintptr_t>(blocks[slot].data()) % MemoryPool::kAlignment, 0);
    ASSERT_EQ(std::ranges::count(blocks[slot], 0), size);
    std::ranges::fill(blocks[slot], slot + 1);
    peak = std::max(peak, pool.bytesInUse());
  }
  EXPECT_LT(pool.highWater(), 2 * peak);
  for (const auto block : blocks) pool.free(block.data());
  EXPECT_EQ(pool.bytesInUse(), 0);
}

TEST(MemoryPool, FreedNeighboursServeALargerBlock) {
  MemoryPool pool(kMebibyte);
  MemoryPool::Owner owner;
  void* first = pool.allocate(100, &owner);
  while (pool.bytesInUse() < kMebibyte * 3 / 4) pool.allocate(1000, &owner);
  ASSERT_NE(pool.allocate(100), nullptr);
  EXPECT_EQ(pool.allocate(kMebibyte / 2), nullptr);
  EXPECT_EQ(pool.allocate(SIZE_MAX), nullptr);
  pool.freeAll(owner);
  EXPECT_EQ(pool.allocate(kMebibyte / 2), first);
}

ModuleDescriptor exampleModule() {
  ModuleDescriptor module{.sampleRate = 8000,
                          .controlRate = 100,
                          .outputChannels = 1,
                          .blockFrames = 80,
                          .busChannels = 2,
                          .globalCells = 3};
  module.globals = {{"level", 1, 2}};
  module.tables = {{"wave", TableRecipe{Generator::Data, {-1, 1, 2}}}, {"late", std::nullopt}};
  module.samples = {{"voice", false, {"stream.mp4"}}};
  module.faults = {{{"a.saol", 3, 4}, "table 't' cannot be made"}};
  module.instruments = {{.name = "caf\xE9",
                         .send = SendDescriptor{2, true},
                         .pfields = {{"p", 8}},
                         .layout = {8, 2, 9},
                         .mixChannels = {1}}};
  return module;
}

class RuntimeTest : public testing::Test {
 protected:
  RuntimeTest() { runtime.buildRecipes(); }

  Table& call(Service service, NoteContext& caller, const std::vector<Word>& words) {
    const ServiceCall request{&runtime.engine(), &caller, words.data(), static_cast<uint32_t>(words.size()),
                              0};
    return *std::bit_cast<Table*>(runtime.engine().services[static_cast<size_t>(service)](&request));
  }

  Table& build(Generator generator, const Floats& arguments) {
    std::vector<Word> words{{.integer = static_cast<int32_t>(generator)}, {.integer = 0}, {.integer = 0}};
    for (const float argument : arguments) words.push_back({.number = argument});
    return call(Service::BuildTable, note, words);
  }

  static Floats pointsOf(const Table& table) { return {table.data, table.data + table.length}; }
  const Table& global(size_t index) { return runtime.engine().tables[index]; }

  ModuleDescriptor module = exampleModule();
  Runtime runtime{module, {}, {.seed = 1, .memoryLimit = kMebibyte}};
  NoteContext note;
};

TEST_F(RuntimeTest, ATableWithoutARecipeReadsAsSilence) {
  EXPECT_THAT(pointsOf(global(0)), ElementsAre(1, 2));
  EXPECT_EQ(global(1).length, 0);
  EXPECT_THAT(Floats(global(1).data - kTableGuard, global(1).data + kTableGuard), testing::Each(0));
}

TEST_F(RuntimeTest, ScoreLinesReachThePrivateCopiesOfLivingNotes) {
  const size_t before = runtime.memory().bytesInUse();
  NoteContext ended;
  Table& copy = call(Service::CopyTable, note, {{.integer = 0}});
  call(Service::CopyTable, ended, {{.integer = 0}});
  copy.data[0] = 9;
  EXPECT_THAT(pointsOf(global(0)), ElementsAre(1, 2));
  runtime.release(ended);

  BuiltTable built = buildTable({Generator::Data, Floats{-1, 5}});
  const float* points = built.header.data;
  EXPECT_FALSE(runtime.installTable(0, built));
  EXPECT_EQ(global(0).data, points);
  EXPECT_THAT(pointsOf(copy), ElementsAre(5));

  const std::array sources{&global(0), &global(0)};
  EXPECT_FALSE(runtime.replaceTable(0, {Generator::Concat, Floats{-1}, nullptr, sources}));
  EXPECT_THAT(pointsOf(copy), ElementsAre(5, 5));
  runtime.release(note);
  EXPECT_EQ(runtime.memory().bytesInUse(), before);
}

TEST_F(RuntimeTest, DestroyingATableEmptiesItsCopies) {
  const Table& copy = call(Service::CopyTable, note, {{.integer = 0}});
  runtime.destroyTable(0);
  EXPECT_THAT(pointsOf(global(0)), IsEmpty());
  EXPECT_THAT(pointsOf(copy), IsEmpty());
}

TEST_F(RuntimeTest, AFaultKeepsItsFirstDetail) {
  EXPECT_EQ(build(Generator::Empty, {1e6}).length, 0);
  EXPECT_EQ(build(Generator::Empty, {-3}).length, 0);
  EXPECT_TRUE(runtime.engine().faulted && runtime.engine().faults[0]);
  EXPECT_EQ(runtime.faultText(0), "table 't' cannot be made: the memory limit of 1 MiB is reached");
}

TEST_F(RuntimeTest, ASampleThatArrivesServesLaterTablesAtTheOrchestrasRate) {
  EXPECT_EQ(build(Generator::Sample, {-1}).length, 0);
  auto sample = std::make_shared<const saol::Sample>(saol::Sample{{7, 8}});
  runtime.swapSample(0, sample);
  const Table& table = build(Generator::Sample, {-1});
  EXPECT_THAT(pointsOf(table), ElementsAre(7, 8));
  EXPECT_EQ(table.sampleRate, 8000);
}

TEST_F(RuntimeTest, RandomTablesDependOnTheNoteAndTheirOrder) {
  const auto draw = [&] { return pointsOf(build(Generator::Random, {4, 1, 0, 1})); };
  const Floats first = draw();
  EXPECT_NE(draw(), first);
  runtime.release(note);
  EXPECT_EQ(draw(), first);
  runtime.release(note);
  note.noiseKey = 1;
  EXPECT_NE(draw(), first);
}

TEST(ModuleFormat, ADescriptorSurvives) {
  ModuleDescriptor module = exampleModule();
  module.tables[0].recipe->arguments = {0.1F, -0.0F, INFINITY, NAN};
  const std::vector<uint8_t> bytes = serializeModule(module);
  const ModuleDescriptor back = deserializeModule(bytes, "a.so");
  EXPECT_EQ(serializeModule(back), bytes);
  EXPECT_THAT(back.tables[0].recipe->arguments, ElementsAre(0.1F, 0, INFINITY, testing::IsNan()));
  EXPECT_FALSE(back.tables[1].recipe);
  EXPECT_EQ(back.instruments[0].name, "caf\xE9");
  EXPECT_TRUE(back.instruments[0].send->takesOutputBus);
  EXPECT_EQ(back.faults[0].place.column, 4);
}

void expectRefused(const std::vector<uint8_t>& bytes, const std::string& reason) {
  EXPECT_THAT([&] { deserializeModule(bytes, "a.so"); }, ThrowsMessage<InputError>(HasSubstr(reason)));
}

TEST(ModuleFormat, UnknownFieldsAreIgnoredAndMissingOnesHaveTheirDefault) {
  ModuleDescriptor module = exampleModule();
  module.usesBank = true;
  std::vector<uint8_t> bytes = serializeModule(module);
  std::ranges::search(bytes, std::string_view("usesBank")).front() = 'x';
  EXPECT_FALSE(deserializeModule(bytes, "a.so").usesBank);
}

TEST(ModuleFormat, WhatIsNewerOrDamagedIsRefused) {
  const std::vector<uint8_t> bytes = serializeModule(exampleModule());
  for (const auto& [offset, reason] :
       {std::pair{0, "not a compiled"}, {4, "it has format"}, {8, "runtime services"}}) {
    std::vector<uint8_t> changed = bytes;
    ++changed[offset];
    expectRefused(changed, reason);
  }
  for (size_t size = 0; size < bytes.size(); size += 7) {
    EXPECT_THROW(deserializeModule(std::span(bytes).first(size), "a.so"), InputError);
  }
}

TEST(ModuleFormat, IndexesAreChecked) {
  const auto expectChecked = [](void (*damage)(ModuleDescriptor&), const std::string& what) {
    ModuleDescriptor module = exampleModule();
    damage(module);
    expectRefused(serializeModule(module), what + " is out of range");
  };
  expectChecked([](ModuleDescriptor& module) { module.controlRate = 0; }, "control rate");
  expectChecked([](ModuleDescriptor& module) { module.finalBus = 2; }, "output bus");
  expectChecked([](ModuleDescriptor& module) { module.globals[0].cell = UINT32_MAX; }, "variable");
  expectChecked([](ModuleDescriptor& module) { module.tables[0].recipe->sample = 1; }, "sample");
  expectChecked([](ModuleDescriptor& module) { module.instruments[0].mixChannels = {2}; }, "bus channel");
  expectChecked([](ModuleDescriptor& module) { module.instruments[0].send->firstParameter = 3; }, "pfield");
}

}  // namespace
}  // namespace saol
