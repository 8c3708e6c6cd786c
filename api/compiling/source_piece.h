#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "api/piece.h"
#include "compiler/compiler.h"

namespace saol {

struct FrontendOptions;

namespace codegen {
class CodeMap;
}

/// A piece whose orchestra may be source text or a stream's tokens. This is the half of the API that links
/// the compiler.
class SourcePiece final : public Piece {
 public:
  explicit SourcePiece(PieceOptions options = {});
  ~SourcePiece() override;

  /// The checked orchestra, after `check` or `start`. Null where there is no source, or it has errors.
  const sema::Program* program() const { return program_.get(); }
  /// Of the compilation by the last `start`.
  const CompileReport& compileReport() const { return report_; }
  /// Of the same, with ToolOptions::mapsCode. Otherwise null.
  const codegen::CodeMap* codeMap() const { return codeMap_.get(); }

  /// What tools ask of the compiler beyond PieceOptions.
  struct ToolOptions {
    std::string cpu;                    ///< For listings and shared objects; see CompileOptions.
    bool mapsCode = false;              ///< Keeps the way from the code's addresses to the source.
    OperationCounts* counts = nullptr;  ///< See CompileOptions.
  };
  ToolOptions& toolOptions() { return toolOptions_; }

  /// These give nothing after an error, which is reported.
  std::optional<std::string> listSyntaxTree();
  std::optional<std::string> list(Listing stage);

  /// The bytes of a shared object with the orchestra, the samples that it and the scores name, and those of
  /// `sources` that are no orchestra. They must have been added. Throws std::runtime_error where linking
  /// fails.
  std::optional<std::string> compileSharedObject(std::span<const Source> sources);

 private:
  std::optional<OrchestraNames> checkOrchestraTexts() override;
  std::shared_ptr<const Module> compileOrchestraTexts(const InstrumentUse& use) override;
  Score readScoreWithDirectives(FileId file) override;

  bool requireSource();
  std::string selfContainedScore(const Source& source);
  FrontendOptions frontendOptions() const;
  CompileOptions compileOptions(const InstrumentUse& use) const;

  ToolOptions toolOptions_;
  std::unique_ptr<sema::Program> program_;
  CompileReport report_;
  std::unique_ptr<codegen::CodeMap> codeMap_;
};

}  // namespace saol
