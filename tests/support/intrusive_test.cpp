#include <gmock/gmock.h>

#include <random>
#include <set>
#include "support/intrusive.h"

namespace saol {
namespace {

struct Item {
  int key = 0;
  bool inHeap = false;
  HeapLinks<Item> heap;
  static bool before(const Item& a, const Item& b) { return a.key < b.key; }
};

TEST(IntrusiveHeap, AgreesWithASortedSet) {
  std::mt19937 random(2);
  std::vector<Item> items(200);
  IntrusiveHeap<Item, Item::before> heap;
  std::multiset<int> keys;
  for (int step = 0; step < 20000; ++step) {
    Item& item = step % 5 == 0 && !heap.empty() ? *heap.top() : items[random() % items.size()];
    item.inHeap = !item.inHeap;
    if (item.inHeap) {
      keys.insert(item.key = static_cast<int>(random() % 1000));
      heap.push(item);
    } else {
      keys.erase(keys.find(item.key));
      heap.remove(item);
    }
    ASSERT_EQ(heap.empty() ? -1 : heap.top()->key, keys.empty() ? -1 : *keys.begin());
  }
}

}  // namespace
}  // namespace saol
