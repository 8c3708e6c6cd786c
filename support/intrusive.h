#pragma once

// Containers whose links lie in their items, so that the audio thread can use them without allocating.
// They own nothing.

#include <atomic>
#include <utility>

namespace saol {

template <class T>
struct ListLinks {
  T* previous = nullptr;
  T* next = nullptr;
};

template <class T, ListLinks<T> T::* kLinks>
class IntrusiveList {
 public:
  /// Reads one item ahead, so the loop may remove the item that it is at.
  class Iterator {
   public:
    explicit Iterator(T* item) : item_(item), next_(item ? (item->*kLinks).next : nullptr) {}
    T& operator*() const { return *item_; }
    Iterator& operator++() { return *this = Iterator(next_); }
    bool operator==(const Iterator& other) const { return item_ == other.item_; }

   private:
    T* item_;
    T* next_;
  };

  Iterator begin() const { return Iterator(first_); }
  Iterator end() const { return Iterator(nullptr); }
  T* first() const { return first_; }
  T* last() const { return last_; }
  bool empty() const { return first_ == nullptr; }

  void append(T& item) {
    item.*kLinks = {last_, nullptr};
    (last_ ? (last_->*kLinks).next : first_) = &item;
    last_ = &item;
  }

  void remove(T& item) {
    const auto [previous, next] = std::exchange(item.*kLinks, {});
    (previous ? (previous->*kLinks).next : first_) = next;
    (next ? (next->*kLinks).previous : last_) = previous;
  }

 private:
  T* first_ = nullptr;
  T* last_ = nullptr;
};

template <class T>
struct HeapLinks {
  T* child = nullptr;
  T* next = nullptr;
  T* previous = nullptr;  ///< The sibling before, or the parent of a first child.
};

/// A pairing heap over `T::heap`. Items pushed in descending order come out in constant time each.
template <class T, bool (*kBefore)(const T&, const T&)>
class IntrusiveHeap {
 public:
  T* top() const { return top_; }
  bool empty() const { return top_ == nullptr; }

  void push(T& item) {
    item.heap = {};
    top_ = meld(top_, &item);
  }

  T& pop() {
    T& item = *top_;
    top_ = meldAll(item.heap.child);
    return item;
  }

  void remove(T& item) {
    if (&item == top_) {
      pop();
      return;
    }
    HeapLinks<T>& before = item.heap.previous->heap;
    (before.child == &item ? before.child : before.next) = item.heap.next;
    if (item.heap.next) item.heap.next->heap.previous = item.heap.previous;
    top_ = meld(top_, meldAll(item.heap.child));
  }

 private:
  static T* meld(T* parent, T* child) {
    if (!parent || !child) return parent ? parent : child;
    if (kBefore(*child, *parent)) std::swap(parent, child);
    child->heap.previous = parent;
    child->heap.next = std::exchange(parent->heap.child, child);
    if (child->heap.next) child->heap.next->heap.previous = child;
    return parent;
  }

  /// Melds siblings in pairs from the left, then the pairs from the right.
  static T* meldAll(T* siblings) {
    T* pairs = nullptr;
    while (siblings) {
      T* left = siblings;
      T* right = left->heap.next;
      siblings = right ? right->heap.next : nullptr;
      T* pair = meld(left, right);
      pair->heap.next = std::exchange(pairs, pair);
    }
    T* root = nullptr;
    while (pairs) root = meld(root, std::exchange(pairs, pairs->heap.next));
    return root;
  }

  T* top_ = nullptr;
};

/// Hands chains of items, linked by `T::heap.next`, from any thread to one other without locking.
template <class T>
class LockFreeStack {
 public:
  void push(T& first, T& last) {
    last.heap.next = head_.load(std::memory_order_relaxed);
    while (!head_.compare_exchange_weak(last.heap.next, &first, std::memory_order_release,
                                        std::memory_order_relaxed)) {
    }
  }

  /// Calls `receive` for everything that has been pushed, in no particular order.
  template <class Receiver>
  void popAll(Receiver receive) {
    if (!head_.load(std::memory_order_relaxed)) return;
    for (T* item = head_.exchange(nullptr, std::memory_order_acquire); item;) {
      receive(*std::exchange(item, item->heap.next));
    }
  }

 private:
  std::atomic<T*> head_ = nullptr;
};

}  // namespace saol
