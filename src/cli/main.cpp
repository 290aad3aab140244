#include <malloc.h>

#include "cli/command.hpp"

int main(int argc, char** argv) {
#ifdef M_MMAP_THRESHOLD
  // Left to itself, glibc raises this to 32 MB, and then keeps a large log's freed arrays.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
  return satbo::cli::run_program(argc, argv);
}
