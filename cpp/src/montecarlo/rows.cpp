#include "montecarlo/rows.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace dbunderpin::lsm {

Rows::Rows(std::size_t count) : values_(nullptr, Release{}) {
  const std::size_t bytes = count * sizeof(Row);
  const bool large = bytes >= huge_page_bytes;
  const std::align_val_t alignment{large ? huge_page_bytes : alignof(Row)};
  values_ = {static_cast<double*>(::operator new(bytes, alignment)), Release{alignment}};
#ifdef MADV_HUGEPAGE
  // Faulting small pages in one by one takes longer than simulating the paths that fill them.
  if (large) madvise(values_.get(), bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace dbunderpin::lsm
