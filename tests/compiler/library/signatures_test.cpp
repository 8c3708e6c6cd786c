#include "compiler/library/signatures.h"

#include <gmock/gmock.h>

#include <fstream>
#include <iterator>

#include "compiler/library/kernel.h"
#include "runtime/abi/generator_kind.h"

namespace saol::library {
namespace {

TEST(Signatures, TokensRunWithoutAGap) {
  std::vector<int> tokens;
  for (const Signature& signature : signatures()) {
    if (signature.token) tokens.push_back(*signature.token);
  }
  ASSERT_EQ(tokens.size(), 105);
  for (size_t n = 0; n < tokens.size(); ++n) EXPECT_EQ(tokens[n], 0x80 + n);
}

TEST(Signatures, EachHasAKernelOfItsKind) {
  for (const Signature& signature : signatures()) {
    const Kernel* kernel = findKernel(signature.name);
    ASSERT_NE(kernel, nullptr) << signature.name;
    EXPECT_EQ(kernel->feed != nullptr, signature.isSpecial) << signature.name;
  }
}

TEST(Signatures, FollowFromThePrototype) {
  const Signature& fft = *findSignature("fft");
  EXPECT_EQ(fft.rate, Rate::Control);
  EXPECT_EQ(fft.required, 3);
  ASSERT_EQ(fft.parameters.size(), 7);
  EXPECT_EQ(fft.parameters[0].rate, Rate::Audio);
  EXPECT_TRUE(fft.parameters[2].written);
  EXPECT_TRUE(fft.parameters[6].isTable && !fft.parameters[6].written);
  EXPECT_FALSE(fft.isVariadic);

  EXPECT_EQ(findSignature("gettune")->required, 0);
  EXPECT_EQ(findSignature("delay")->required, 2);
  EXPECT_TRUE(findSignature("kline")->isVariadic);
  EXPECT_EQ(findSignature("min")->rate, std::nullopt);
  EXPECT_EQ(findSignature("tan"), nullptr);
}

TEST(Signatures, AreAllInTheManual) {
  std::ifstream file(SAOL_OPCODE_MANUAL);
  const std::string manual(std::istreambuf_iterator<char>(file), {});
  for (const Signature& signature : signatures()) {
    EXPECT_TRUE(manual.find('`' + std::string(signature.prototype) + '`') != std::string::npos)
        << signature.prototype;
  }
  for (const std::string_view name : kGeneratorNames) {
    EXPECT_TRUE(manual.find('`' + std::string(name) + ", size") != std::string::npos) << name;
  }
}

}  // namespace
}  // namespace saol::library
