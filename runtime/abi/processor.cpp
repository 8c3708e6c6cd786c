#include "runtime/abi/processor.h"

namespace saol {
namespace {

struct Feature {
  const char* name;
  bool isPresent;
};

std::vector<Feature> features() {
#ifdef __x86_64__
  // The built-in takes only a literal.
#define SAOL_FEATURE(name) \
  Feature { name, static_cast<bool>(__builtin_cpu_supports(name)) }
  return {SAOL_FEATURE("sse3"),     SAOL_FEATURE("ssse3"),    SAOL_FEATURE("sse4.1"),
          SAOL_FEATURE("sse4.2"),   SAOL_FEATURE("popcnt"),   SAOL_FEATURE("avx"),
          SAOL_FEATURE("avx2"),     SAOL_FEATURE("bmi"),      SAOL_FEATURE("bmi2"),
          SAOL_FEATURE("fma"),      SAOL_FEATURE("avx512f"),  SAOL_FEATURE("avx512vl"),
          SAOL_FEATURE("avx512bw"), SAOL_FEATURE("avx512dq"), SAOL_FEATURE("avx512cd")};
#undef SAOL_FEATURE
#else
  return {};
#endif
}

}  // namespace

std::vector<std::string> optionalFeatures() {
  std::vector<std::string> names;
  for (const Feature& feature : features()) names.emplace_back(feature.name);
  return names;
}

std::vector<std::string> hostFeatures() {
  std::vector<std::string> names;
  for (const Feature& feature : features()) {
    if (feature.isPresent) names.emplace_back(feature.name);
  }
  return names;
}

}  // namespace saol
