#include "montecarlo/rows.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace dbunderpin::lsm {

Rows::Rows(std::size_t count) : values_(nullptr, Release{}) {
  constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
  const bool large = count * sizeof(Row) >= huge_page_bytes;
  const std::size_t unit = large ? huge_page_bytes : alignof(Row);
  const std::size_t bytes = (count * sizeof(Row) + unit - 1) / unit * unit;
  const std::align_val_t alignment{unit};
  values_ = {static_cast<double*>(::operator new(bytes, alignment)), Release{alignment}};
#ifdef MADV_HUGEPAGE
  // Faulting small pages in one by one takes longer than simulating the paths that fill them.
  if (large) madvise(values_.get(), bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace dbunderpin::lsm
