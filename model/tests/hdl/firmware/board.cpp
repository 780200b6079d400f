// A processor that runs the exported driver against the Verilated wrapper, and prints what it sees.
// Arguments: the low and high thresholds in millihertz, and then an input.hex for each set.
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>

#include "Vtop.h"
#include "bus.h"
#include "mine_driver.h"
#include "print_fields.h"  // of this configuration's result

static const uintptr_t BASE = 0x43c00000;
static const int PATIENCE = 100000;  // cycles
static Vtop *top;

static void require(bool condition, const char *what) {
  if (condition) return;
  std::printf("error: %s\n", what);
  std::exit(1);
}

static void tick() {
  top->aclk = 0;
  top->eval();
  top->aclk = 1;
  top->eval();
}

// Run up to and including the edge at which `signal` is high.
static void until(const CData &signal) {
  for (int cycles = 0; !signal; cycles++) {
    require(cycles < PATIENCE, "the wrapper hangs");
    tick();
  }
  tick();
}

static void handshake(CData &ours, const CData &theirs) {
  ours = 1;
  until(theirs);
  ours = 0;
}

uint32_t bus_read(uintptr_t address) {
  require(address - BASE < 4096, "a read outside the slave");
  top->s_axi_araddr = address - BASE;
  handshake(top->s_axi_arvalid, top->s_axi_arready);
  until(top->s_axi_rvalid);
  const uint32_t data = top->s_axi_rdata;
  require(top->s_axi_rresp == 0, "a read was refused");
  handshake(top->s_axi_rready, top->s_axi_rvalid);
  return data;
}

void bus_write(uintptr_t address, uint32_t value) {
  require(address - BASE < 4096, "a write outside the slave");
  top->s_axi_awaddr = address - BASE;
  top->s_axi_wdata = value;
  top->s_axi_wstrb = 0xf;
  handshake(top->s_axi_wvalid, top->s_axi_wready);
  handshake(top->s_axi_awvalid, top->s_axi_awready);
  until(top->s_axi_bvalid);
  require(top->s_axi_bresp == 0, "a write was refused");
  handshake(top->s_axi_bready, top->s_axi_bvalid);
}

// A line is tlast in one digit, and 64 bits of tdata. Returns false at the end of the file.
static bool send_symbol(std::ifstream &file) {
  for (std::string line; file >> line;) {
    top->s_axis_tlast = line[0] == '1';
    top->s_axis_tdata = std::stoull(line.substr(1), nullptr, 16);
    handshake(top->s_axis_tvalid, top->s_axis_tready);
    if (top->s_axis_tlast) return true;
  }
  return false;
}

static void run_set(const mine_device *device, const char *path) {
  mine_result result;
  mine_counters counters;
  mine_start(device, false);
  require(!mine_read(device, &result) && result.count == 0, "a result outlived the start");

  std::ifstream file(path);
  for (uint32_t sent = 1; send_symbol(file); sent++) {
    bool valid = false;
    for (int polls = 0; result.count != sent; polls++) {
      require(polls < PATIENCE, "no result");
      valid = mine_read(device, &result);
    }
    const int irq = top->irq;
    const uint32_t events = mine_take_events(device);
    require(!top->irq, "irq stays high");
    mine_read_counters(device, &counters);
    std::printf("valid=%d millihertz=%" PRIu64 " irq=%d events=%" PRIu32 " zone=%u", valid,
                result.doppler_millihertz, irq, events, mine_zone(device));
    std::printf(" symbols=%" PRIu32 " framing_errors=%" PRIu32 " saturations=%" PRIu32,
                counters.symbols, counters.framing_errors, counters.saturations);
    print_fields(&result);
    std::printf("\n");
  }
  require(!top->m_axis_tvalid, "a result on the stream, which was not asked for");

  mine_stop(device);
  std::ifstream again(path);
  send_symbol(again);
  for (int cycles = 0; cycles < PATIENCE / 10; cycles++) tick();
  mine_read_counters(device, &counters);
  require(counters.symbols == result.count, "the core took a symbol after the stop");

  mine_start(device, true);
  send_symbol(again);
  handshake(top->m_axis_tready, top->m_axis_tvalid);
  mine_clear(device);
  mine_read_counters(device, &counters);
  require(counters.symbols == 0, "a count outlived the clear");
}

// Two symbols as a DMA engine sends them: one packet, with tlast at its end alone.
static void run_packet(const mine_device *device) {
  mine_counters counters;
  mine_count_pilots(device, true);
  mine_start(device, false);
  const uint32_t pilots = (bus_read(BASE + MINE_SIZES_OFFSET) & MINE_SIZES_PILOTS_MASK) >> MINE_SIZES_PILOTS_LSB;
  for (uint32_t left = 2 * pilots; left; left--) {
    top->s_axis_tlast = left == 1;
    handshake(top->s_axis_tvalid, top->s_axis_tready);
  }
  for (int cycles = 0; cycles < PATIENCE; cycles++) tick();
  mine_read_counters(device, &counters);
  require(counters.symbols == 2 && counters.framing_errors == 0, "the pilots were not counted");
  mine_count_pilots(device, false);
  require(bus_read(BASE + MINE_CONTROL_OFFSET) == MINE_CONTROL_ENABLE_MASK, "control is wrong");
}

int main(int argc, char **argv) {
  Verilated::randReset(2);
  Verilated::randSeed(1);
  top = new Vtop;
  top->s_axi_awvalid = top->s_axi_wvalid = top->s_axi_arvalid = top->s_axis_tvalid = 0;
  top->s_axi_bready = top->s_axi_rready = top->m_axis_tready = 0;
  top->aresetn = 0;
  tick();
  top->aresetn = 1;
  tick();

  mine_device device;
  require(mine_init(&device, BASE, MINE_SYMBOL_RATE_MILLIHERTZ) == MINE_OK, "wrong identity");
  const uint64_t low = std::stoull(argv[1]), high = std::stoull(argv[2]);
  require(mine_set_thresholds(&device, low, high) == MINE_OK, "the thresholds were refused");
  mine_enable_interrupts(&device, MINE_EVENTS_ROSE_HIGH_MASK | MINE_EVENTS_FELL_LOW_MASK);
  for (int set = 3; set < argc; set++) run_set(&device, argv[set]);
  run_packet(&device);
}
