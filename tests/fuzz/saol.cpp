#include "compiler/frontend.h"
#include "compiler/ir/parser.h"
#include "compiler/ir/printer.h"
#include "compiler/lowering/lower.h"
#include "compiler/transforms/pipeline.h"
#include "support/large_stack.h"
#include "support/text_decoding.h"
#include "tests/fuzz/targets.h"

namespace saol {
namespace {

/// Through every pass, with the verifier after each. Nothing where the program passes a limit.
std::optional<std::string> optimisedIr(const sema::Program& program, const SourceManager& sources) {
  try {
    ir::Orchestra orchestra =
        ir::lower(program, sources, {program.highInterpolation}, [](const std::string&) { return true; });
    ir::PassContext context{.lanes = kMaxLanes, .observer = ir::verifyAfter};
    ir::runPipeline(orchestra, {}, context);
    return ir::print(orchestra);
  } catch (const ir::LimitError&) {
    return std::nullopt;
  }
}

}  // namespace

void fuzzSaol(Bytes input, SourceManager& sources, Diagnostics& diagnostics) {
  const FileId file = sources.add("input", decodeText(std::string(input.begin(), input.end())));
  diagnostics.setPedantic(true);
  const auto program = analyse({&file, 1}, {.preprocessor = {.mayNameFiles = false}}, sources, diagnostics);
  require(!program == diagnostics.hasErrors(), "an orchestra is refused with an error, and only then");
  if (!program) return;
  runOnLargeStack([&] {
    const std::optional<std::string> text = optimisedIr(*program, sources);
    if (!text) return;
    const std::optional<ir::Orchestra> parsed = ir::parse(sources.add("ir", *text), diagnostics);
    require(parsed && ir::print(*parsed) == *text, "the IR reads back as itself");
  });
}

}  // namespace saol
