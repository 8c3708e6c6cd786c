// saol-opt: runs named passes on IR text, and prints the result. The IR is verified before the first pass and
// after each.

#include <fmt/core.h>

#include <fstream>
#include <iostream>
#include <iterator>
#include <span>

#include "compiler/ir/parser.h"
#include "compiler/ir/printer.h"
#include "compiler/transforms/pipeline.h"
#include "support/large_stack.h"
#include "support/text_decoding.h"

namespace saol {
namespace {

enum ExitStatus : int { kDone, kFailed, kBadUsage };

ExitStatus refuseUsage(std::string_view cause) {
  fmt::print(stderr, "saol-opt: {}\nUsage: saol-opt FILE [PASS...], where - is standard input\nPasses: {}\n",
             cause, ir::passNames());
  return kBadUsage;
}

std::string readFile(const std::string& name) {
  std::ifstream file;
  if (name != "-") file.open(name, std::ios::binary);
  std::istream& in = name == "-" ? std::cin : file;
  if (!in) throw std::runtime_error("cannot be read");
  return decodeText(std::string(std::istreambuf_iterator<char>(in), {}));
}

ExitStatus runPasses(const std::string& name, const std::vector<const ir::Pass*>& passes) {
  SourceManager sources;
  Diagnostics diagnostics(sources);
  std::optional<ir::Orchestra> orchestra = ir::parse(sources.add(name, readFile(name)), diagnostics);
  for (const Diagnostic& diagnostic : diagnostics.all()) fmt::print(stderr, "{}", format(diagnostic));
  if (!orchestra) return kFailed;

  for (ir::Unit& unit : orchestra->units) {
    ir::verifyAfter("parse", unit);
    ir::PassContext context{.lanes = unit.plan.maxLanes, .observer = ir::verifyAfter};
    for (const ir::Pass* pass : passes) context.run(*pass, unit);
  }
  fmt::print("{}", ir::print(*orchestra));
  return kDone;
}

ExitStatus run(const std::vector<std::string>& arguments) {
  if (arguments.empty() || arguments[0].starts_with("--")) return refuseUsage("name a file of IR");
  std::vector<const ir::Pass*> passes;
  for (const std::string& name : std::span(arguments).subspan(1)) {
    passes.push_back(ir::findPass(name));
    if (!passes.back()) return refuseUsage(fmt::format("there is no pass '{}'", name));
  }
  ExitStatus status = kFailed;
  try {
    runOnLargeStack([&] { status = runPasses(arguments[0], passes); });
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: error: {}\n", arguments[0], error.what());
  }
  return status;
}

}  // namespace
}  // namespace saol

int main(int argc, char** argv) { return saol::run({argv + 1, argv + argc}); }
