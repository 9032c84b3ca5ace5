/* Rust's standard library, in typst and calamine, takes its random bytes from here. */
#include <stddef.h>

unsigned char SystemFunction036(void *buffer, unsigned long length);

int ProcessPrng(unsigned char *buffer, size_t length) { return SystemFunction036(buffer, length); }
