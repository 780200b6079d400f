/* Sends the driver's accesses to the simulated wrapper. */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
uint32_t bus_read(uintptr_t address);
void bus_write(uintptr_t address, uint32_t value);
#ifdef __cplusplus
}
#endif

#define MINE_READ32(address) bus_read(address)
#define MINE_WRITE32(address, value) bus_write(address, value)
