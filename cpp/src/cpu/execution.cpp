#include "dbunderpin/execution.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <utility>
#include <vector>

namespace dbunderpin {
namespace {

constexpr std::chrono::milliseconds poll_interval{50};

}  // namespace

Execution::Execution(std::size_t threads, std::function<bool()> should_stop)
    : threads_(std::clamp<std::size_t>(threads, 1, max_threads)),
      cancellation_(std::make_shared<Cancellation>()) {
  cancellation_->should_stop = std::move(should_stop);
  cancellation_->owner = std::this_thread::get_id();
  cancellation_->next_poll = std::chrono::steady_clock::now() + poll_interval;
}

Execution Execution::serial() const {
  Execution nested = *this;
  nested.threads_ = 1;
  return nested;
}

bool Execution::cancelled() const {
  Cancellation& state = *cancellation_;
  if (state.should_stop && !state.requested && std::this_thread::get_id() == state.owner) {
    const auto now = std::chrono::steady_clock::now();
    if (now >= state.next_poll) {
      state.next_poll = now + poll_interval;
      state.requested = state.should_stop();
    }
  }
  return state.requested;
}

void Execution::check() const {
  if (cancelled()) throw Interrupted();
}

void Execution::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::condition_variable worker_done;
  std::size_t finished = 0;
  std::exception_ptr failure;

  const auto work = [&] {
    try {
      for (std::size_t index = next++; index < count; index = next++) {
        check();
        task(index);
      }
    } catch (...) {
      next = count;
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };

  const std::size_t wanted = std::min(threads_, count);
  std::vector<std::thread> workers;
  if (wanted > 1) workers.reserve(wanted - 1);
  try {
    while (workers.size() + 1 < wanted) {
      workers.emplace_back([&] {
        work();
        const std::lock_guard lock(mutex);
        ++finished;
        worker_done.notify_one();
      });
    }
  } catch (const std::system_error&) {
    // The threads that did start share the work.
  }
  work();

  // Only this thread may ask the caller, so it keeps asking while the others finish.
  const auto all_finished = [&] {
    std::unique_lock lock(mutex);
    return worker_done.wait_for(lock, poll_interval, [&] { return finished == workers.size(); });
  };
  while (!workers.empty() && !all_finished()) cancelled();
  for (std::thread& worker : workers) worker.join();
  if (failure) std::rethrow_exception(failure);
  if (cancellation_->requested) throw Interrupted();
}

}  // namespace dbunderpin
