// The checked mode is given IR that no correct pass would make.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "compiler/codegen/codegen.h"
#include "compiler/ir/parser.h"
#include "runtime/abi/abi.h"

namespace saol::codegen {
namespace {

/// Runs an i-pass in which %i is `index`, and %p points to a buffer of 8 floats with room around it.
void runChecked(const std::string& lines, int32_t index) {
  constexpr const char* kForm = R"(unit t max-lanes 4 {{
    region @r
    state float $a[8] cell 8
    local int $n
    i-pass {{
      %p = field.pointer reads [@r]
      %i = field.int number 6 reads [@r]
      {}
    }}
  }})";
  SourceManager sources;
  Diagnostics diagnostics(sources);
  ir::Orchestra orchestra = ir::parse(sources.add("a.ir", fmt::format(kForm, lines)), diagnostics).value();
  orchestra.units[0].wideCells = static_cast<uint32_t>(NotePointer::Count);
  orchestra.descriptor.setup.initSymbol = "t.i";
  const auto find = link(
      {generate(Product::Object, orchestra, std::array<size_t, 1>{}, sources, {.checked = true})}, false);

  std::array<int32_t, 64> memory{};
  memory[31] = 8;
  struct alignas(kGroupAlignment) Note {
    std::array<const void*, 2> pointers;
    std::array<int32_t, 16> cells;
  } note{{&memory[32]}};
  note.cells[static_cast<size_t>(NoteField::NoiseKey)] = index;
  Engine engine{};
  reinterpret_cast<NotePass>(find("t.i"))(&engine, reinterpret_cast<std::byte*>(&note), 0);
}

struct Access {
  std::string text;
  int32_t lowest, highest;
};

TEST(CheckedModeDeathTest, TrapsJustOutsideEachKindOfObject) {
  for (const auto& [text, lowest, highest] : std::vector<Access>{
           {"%x = load.float $a[%i]", 0, 7},
           {"store $a[%i], 1.0", 0, 7},
           {"write %p, %i, 1.0 size 3 writes [@r]", 0, 2},
           {"%x = table_read.float %p, %i, 4 offset 2 reads [@r]", -10, 9},
           {"%x = table_lookup.float %p, %i, 4, 0.5 reads [@r]", -8, 10},
           {"table_write %p, %i, 4, 1.0 writes [@r]", 0, 3},
           {"%x = buffer_read.long %p, %i reads [@r]", 0, 6},
           {"ring_write %p, %i, 1.0 writes [@r]", 0, 7},
       }) {
    SCOPED_TRACE(text);
    for (const int32_t inside : {lowest, highest}) runChecked(text, inside);
    for (const int32_t outside : {lowest - 1, highest + 1})
      EXPECT_DEATH(runChecked(text, outside), fmt::format("is outside its object, at index {}", outside));
  }
}

TEST(CheckedModeDeathTest, BelievesNoRecipe) {
  constexpr const char* kLoop = R"(store $n, 0
      loop {
        %n = load.int $n
        %goes = less.bool %n, 4
      } vector {
        iterations 4
        induction $n step 1
      } while %goes {
        %far = multiply.int %n, %i
        %index = index.int %far, 8 as passes
        store $a[%index], 1.0 as consecutive
        %next = add.int %n, 1
        store $n, %next
      })";
  runChecked(kLoop, 1);
  EXPECT_DEATH(runChecked(kLoop, 2), "the store of 'a' is not in a row");
  EXPECT_DEATH(runChecked(kLoop, 3), "the store of 'a' is outside its object, at index 9");
}

TEST(CheckedModeDeathTest, TrapsANullPointer) {
  EXPECT_DEATH(runChecked("%x = read.float pointer:0, 0 size 1 reads [@r]", 0), "null pointer");
}

}  // namespace
}  // namespace saol::codegen
