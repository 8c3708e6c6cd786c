// Two performances on two threads do not meet, and a host may use one while it renders.

#include <atomic>
#include <future>
#include <thread>

#include "tests/api/c/host.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::test {
namespace {

Parts orchestra() { return std::move(Parts().file(kBuilt + "/busy.so").file(kSources + "/busy.sasl")); }

Parts bank() { return std::move(Parts().memory("bank.sf2", sasbf::test::SoundFont().file())); }

Samples perform(const Player& player) {
  sendMidi(player, {0x90, 60, 100}, 100);
  return render(player, 30000, 64);
}

TEST(Threads, TwoPerformancesSoundAsEachDoesAlone) {
  for (const auto make : {orchestra, bank}) {
    const Samples alone = perform(make().start());
    EXPECT_TRUE(isAudible(alone));

    // Each thread opens its own...
    auto other = std::async(std::launch::async, [&] { return perform(make().start()); });
    EXPECT_TRUE(perform(make().start()) == alone);
    EXPECT_TRUE(other.get() == alone);

    // ...or both come from one piece, and share its code and its bank.
    Parts parts = make();
    other = std::async(std::launch::async, [player = parts.start()] { return perform(player); });
    EXPECT_TRUE(perform(parts.start()) == alone);
    EXPECT_TRUE(other.get() == alone);
  }
}

TEST(Threads, HostsSendAndReadWhileOneRenders) {
  const Player player = Parts().option("threads", "2").file(kBuilt + "/busy.so").start();
  const auto waitForABlock = [&] {
    for (const uint64_t frames = statisticsOf(player).frames; statisticsOf(player).frames < frames + 256;)
      std::this_thread::yield();
  };
  const std::jthread audio([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      render(player, 64);
      std::this_thread::yield();
    }
  });
  auto keyboard = std::async(std::launch::async, [&] {
    for (uint8_t key = 30; key < 90; ++key) {
      EXPECT_EQ(sendMidi(player, {0x90, key, 100}), SAOL_OK);
      waitForABlock();
    }
  });

  for (int iteration = 1; iteration <= 40; ++iteration) {
    EXPECT_EQ(saol_send_score(player.get(), "table wave harm 256 1 1\ntwang 0.01 60 100", SAOL_NOW), SAOL_OK);
    EXPECT_EQ(saol_set_param(player.get(), 3, iteration, SAOL_NOW), SAOL_OK);
    saol_set_cpu_load(player.get(), 0.5);
    waitForABlock();
    float value = 0;
    saol_get_param(player.get(), 3, &value);
    EXPECT_EQ(value, iteration);
    EXPECT_EQ(messagesOf(player), "");
  }
  keyboard.get();
  EXPECT_GE(statisticsOf(player).peak_notes, 60);
}

}  // namespace
}  // namespace saol::test
