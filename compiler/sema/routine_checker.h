#pragma once

// One class in five files, which its private members are grouped by.

#include <span>

#include "compiler/sema/context.h"
#include "compiler/sema/standard_names.h"

namespace saol::sema {

/// "i-rate", "k-rate" or "a-rate".
inline std::string describe(Rate rate) { return letterOf(rate) + std::string("-rate"); }

/// Stands for an expression whose error has been reported.
inline Expr faulty(SourceRange range) { return {range, Rate::Init, kAnyWidth, Number{0}}; }

inline ExprPtr boxed(Expr expr) { return std::make_unique<Expr>(std::move(expr)); }

/// Checks the body of an instrument or an opcode, or the global block, and makes its Routine.
class RoutineChecker {
 public:
  /// The Routine goes to `instance`. `parameterRates` has one for each parameter, or none without `xsig`.
  static const Routine& check(InstanceContext& instance, const syntax::Definition& definition, Rate rate,
                              std::span<const Rate> parameterRates = {});

  /// For the global block: declares its variables and tables in the Program.
  RoutineChecker(InstanceContext& instance, const syntax::GlobalBlock& global);
  const Routine& routine() const { return routine_; }
  /// Single values of at most `rate`, for `what`: "a pfield of a send".
  ExprList checkScalars(std::span<const syntax::Expr> list, Rate rate, std::string_view what);

 private:
  struct Symbol {
    enum class Kind { Scalar, Array, Table, Tablemap } kind;
    uint32_t index;  ///< In the Routine's variables or tables, or in tablemaps_.
  };

  struct Guard {
    Rate rate;
    SourceRange range;
    bool isSpecial = false;  ///< It holds a specialop.
  };

  /// One level of the tree of expressions, blocks and calls, for as long as it lives.
  class Descent {
   public:
    Descent(InstanceContext& instance, SourceRange where, size_t levels = 1);
    Descent(const Descent&) = delete;
    ~Descent() { instance_.depth -= levels_; }

   private:
    InstanceContext& instance_;
    size_t levels_;
  };

  RoutineChecker(InstanceContext& instance, const syntax::Definition* definition, std::string_view name,
                 SourceRange range, Rate rate);
  bool isOpcode() const { return definition_ && !definition_->isInstrument; }

  // declarations.cpp
  void declareParameters(std::span<const Rate> rates);
  void declareAll(std::span<const syntax::Declaration> declarations);
  void declare(const syntax::Name& name, Symbol symbol, std::string_view what);
  void declareVariable(const syntax::VariableDeclaration& declaration, Rate xsigRate);
  void checkVariableRate(const syntax::VariableDeclaration& declaration);
  void share(const syntax::VariableDeclaration& declaration, Variable& variable);
  void makeGlobal(const syntax::VariableDeclaration& declaration, Variable& variable);
  void declareTable(const syntax::TableDeclaration& declaration);
  uint32_t importTable(const syntax::TableDeclaration& declaration);
  void declareOparray(const syntax::OparrayDeclaration& declaration);
  void fillTablemap(const syntax::TablemapDeclaration& declaration, std::vector<uint32_t>& tables);
  GeneratedTable checkGenerator(const syntax::TableDeclaration& declaration);
  std::optional<uint32_t> checkSound(const syntax::Expr& expr);
  std::optional<uint32_t> findTable(const syntax::Name& name);

  // statements.cpp
  Block checkBlock(const syntax::Block& block);
  Statement checkStatement(const syntax::Statement& statement);
  void checkStatementRate(const Statement& statement);
  Statement checkAssign(const syntax::Assign& assignment);
  Statement checkEvaluate(const syntax::Evaluate& evaluation);
  Statement checkPrint(const syntax::Call& call);
  Statement checkIf(const syntax::If& branch);
  Statement checkWhile(const syntax::While& loop);
  Expr enterGuard(const syntax::Expr& expr, Rate slowest);
  Rate slowestCallIn(const syntax::Expr& expr) const;
  Rate slowestIn(const syntax::Block& block);
  Rate declaredRate(const syntax::Name& name) const;
  Rate guardRate() const { return guard_ ? guard_->rate : Rate::Init; }
  /// The fastest that a statement can be here.
  Rate ceiling() const { return loop_ ? loop_->rate : routine_.rate; }

  // commands.cpp
  Statement checkCommand(const syntax::Command& command, SourceRange range);
  Statement checkStartNote(const syntax::Command& command, SourceRange range);
  Statement checkOutput(const syntax::Command& command, SourceRange range);
  Statement checkSpatialize(const syntax::Command& command, SourceRange range);
  Statement checkExtend(const syntax::Command& command, SourceRange range);
  Statement checkReturn(const syntax::Command& command, SourceRange range);
  Statement checkBankSynth(const syntax::BankSynth& synth, SourceRange range);
  std::optional<uint32_t> findWritableBus(const syntax::Name& name);
  bool hasCount(size_t given, size_t least, size_t most, std::string_view what, SourceRange range);

  // expressions.cpp. A `ceiling` is the fastest that the expression's place allows.
  Expr checkExpr(const syntax::Expr& expr, Rate ceiling);
  Expr checkScalar(const syntax::Expr& expr, Rate ceiling, std::string_view what);
  Expr checkScalarOfRate(const syntax::Expr& expr, Rate rate, std::string_view what);
  void requireScalar(const Expr& expr, std::string_view what);
  Expr checkReference(const syntax::Reference& reference, SourceRange range, Rate ceiling);
  Expr checkStandardName(const StandardVariable& standard, SourceRange range);
  void reportUndeclared(const syntax::Name& name);
  Expr checkVariable(const syntax::Name& name, const Scope<Symbol>::Entry& entry, SourceRange range);
  Expr combine(SourceRange range, std::initializer_list<const Expr*> operands);
  Expr checkTable(const syntax::Expr& expr, Rate ceiling, std::string_view what);

  // calls.cpp
  Expr checkCall(const syntax::Call& call, SourceRange range, Rate ceiling);
  Expr checkCoreCall(const library::Signature& signature, const syntax::Call& call, SourceRange range,
                     Rate ceiling);
  Expr checkUserCall(const syntax::Definition& opcode, const syntax::Call& call, SourceRange range,
                     Rate ceiling);
  Expr checkSasbf(const syntax::Call& call, SourceRange range);
  Expr checkArgument(const syntax::Expr& argument, const syntax::VariableDeclaration& formal, Rate ceiling);
  void requireTableRate(const Expr& table, Rate rate);
  Rate polymorphicRate(Rate fastest, bool hasSignals, bool isPure, SourceRange range, Rate ceiling);
  const Routine* instantiate(const syntax::Definition& opcode, std::vector<Rate> rates, SourceRange call);
  void passArguments(const Routine& callee, const ExprList& arguments);
  void checkSpecialopPlace(const syntax::Name& name);
  void checkCallRate(const syntax::Name& name, const Expr& call, bool hasFixedRate);
  void selectOparrayState(const syntax::Name& name, ExprPtr index, Expr& checked);
  void markAssigned(const Expr& expr);
  void markWritten(const Expr& table);
  void reportUnknownOpcode(const syntax::Name& name);

  InstanceContext& instance_;
  OrchestraContext& orchestra_;
  Diagnostics& diagnostics_;
  const syntax::Definition* definition_;  ///< Null in the global block.
  Routine& routine_;

  Scope<Symbol> symbols_;
  Scope<uint32_t> oparrays_;
  std::vector<std::vector<uint32_t>> tablemaps_;
  std::optional<Guard> guard_;  ///< The fastest around the present statement.
  std::optional<Guard> loop_;
  std::optional<SourceRange> firstReturn_;
  std::map<const syntax::Block*, Rate> slowest_;
  size_t firstLocal_ = 0;  ///< The first variable that is no parameter.
  size_t specialopCalls_ = 0;
  bool inTableArguments_ = false;
};

/// The rate of a polymorphic opcode's fastest parameter that states one; none where it has only tables.
std::optional<Rate> fastestParameter(const syntax::Definition& opcode);

}  // namespace saol::sema
