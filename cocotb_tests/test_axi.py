"""The AXI wrapper of the export in `DOPPLERFX_EXPORT`, driven by cocotbext-axi alone.

`regress` does not run it, as the wrapper is no block of the core; model/tests/hdl/test_soc.py does.
"""

from itertools import combinations

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import (
    AxiResp,
    AxiStreamFrame,
)

from .axi_harness import (
    ALL_EVENTS,
    COUNT_PILOTS,
    ENABLE,
    FEW,
    LOW_AFTER_RESET,
    OFFSETS,
    QUIET,
    RESULTS,
    SETTINGS,
    STREAM,
    SYMBOLS,
    WORDS,
    Soc,
    crossings,
    test,
)


@test
async def the_stream_has_the_bare_cores_words_and_every_snapshot_is_whole(dut):
    soc = await Soc.start(dut)
    await soc.set_up(ENABLE | STREAM)
    soc.hold(soc.sink)
    soc.send(SYMBOLS)
    await soc.wait(4 * QUIET)
    assert await soc.read("symbols") == 1  # the core waits for the stream
    soc.stall_at_random(soc.sink)

    count = overtaken = 0
    while count < len(WORDS):
        doppler = await soc.read("doppler")
        await soc.wait(soc.rng.randrange(1, QUIET))
        latest = await soc.read("symbols")
        count = await soc.check_snapshot(doppler)
        overtaken += latest > count
    assert overtaken > 3
    await soc.receive(WORDS)
    await soc.check_counters(len(WORDS))
    assert await soc.read("framing_errors") > 0
    assert await soc.read("saturations") > 0


@test
async def registers_and_interrupts_need_no_stream(dut):
    soc = await Soc.start(dut, stalls=False)
    soc.hold(soc.sink)
    await soc.set_up(ENABLE)
    pending = seen = 0
    for symbol, (above, events) in zip(SYMBOLS, crossings(RESULTS), strict=True):
        soc.send([symbol])
        await soc.wait(QUIET)
        pending, seen = pending | events, seen | events
        assert (await soc.read("above"), await soc.read("events")) == (above, pending)
        for enabled in (1, 2, 4, 8):
            await soc.write("irq_enable", enabled)
            await ClockCycles(dut.aclk, 1)
            assert dut.irq.value == bool(pending & enabled)
        acknowledged = soc.rng.randrange(ALL_EVENTS + 1)
        await soc.write("events", acknowledged)
        pending &= ~acknowledged
    assert seen == ALL_EVENTS
    assert dut.m_axis_tvalid.value == 0
    await soc.check_counters(len(WORDS))


@test
async def an_acknowledgement_never_hides_a_new_event(dut):
    soc = await Soc.start(dut, stalls=False)
    await soc.set_up(ENABLE)
    interrupts = 0

    async def count_interrupts():
        nonlocal interrupts
        while True:
            await RisingEdge(dut.irq)
            interrupts += 1

    cocotb.start_soon(count_interrupts())
    soc.send(SYMBOLS)
    while await soc.read("symbols") < len(WORDS):
        for write in [cocotb.start_soon(soc.write("events", ALL_EVENTS)) for _ in range(20)]:
            await write
    assert interrupts == sum(events != 0 for _, events in crossings(RESULTS))


@test
async def addresses_and_partial_writes_behave_as_documented(dut):
    soc = await Soc.start(dut)
    before = {name: await soc.read(name) for name in OFFSETS}
    assert all(before[name] == reset for name, (_, reset) in SETTINGS.items())

    # All at once, so that requests queue behind stalled responses
    aliases = [OFFSETS["control"] | 1 << bit for bit in range(7, 12)]
    addresses = [*range(0, 0x80, 4), *aliases]
    writable = [OFFSETS[name] for name in (*SETTINGS, "clear", "events")]
    reads = {at: cocotb.start_soon(soc.bus.read(at, 4)) for at in addresses}
    writes = [
        cocotb.start_soon(soc.bus.write(at, b"\x55" * 4)) for at in addresses if at not in writable
    ]
    mapped = {OFFSETS[name]: (AxiResp.OKAY, value) for name, value in before.items()}
    for at, read in reads.items():
        answer = await read
        found = answer.resp, int.from_bytes(answer.data, "little")
        assert found == mapped.get(at, (AxiResp.SLVERR, 0)), hex(at)
    for write in writes:
        assert (await write).resp == AxiResp.SLVERR
    assert {name: await soc.read(name) for name in OFFSETS} == before

    for name, (bits, reset) in SETTINGS.items():
        word = bytearray(reset.to_bytes(4, "little"))
        for start, end in combinations(range(5), 2):
            word[start:end] = soc.rng.randbytes(end - start)
            await soc.bus.write(OFFSETS[name] + start, word[start:end])
            assert await soc.read(name) == int.from_bytes(word, "little") & bits
    assert (await soc.bus.read(OFFSETS["id"] + 2, 2)).data == b"\xf0\xd0"


@test
async def enable_takes_and_leaves_whole_symbols(dut):
    soc = await Soc.start(dut)
    soc.send(SYMBOLS[3:5])
    await soc.send_half(SYMBOLS[5])
    await soc.write("control", ENABLE | STREAM)
    soc.stall_at_random(soc.source)
    soc.send(SYMBOLS[: FEW - 1])
    await soc.send_half(SYMBOLS[FEW - 1])
    await soc.write("control", STREAM)
    soc.stall_at_random(soc.source)
    soc.send(SYMBOLS[:2])
    await soc.receive(WORDS[:FEW])
    assert soc.source.idle()


@test
async def a_recording_in_one_packet_needs_the_wrapper_to_count_pilots(dut):
    soc = await Soc.start(dut)
    packet = [word for symbol in SYMBOLS[:FEW] for word in symbol]
    await soc.write("control", ENABLE)
    soc.send([packet])
    await soc.source.wait()
    await soc.wait(QUIET)
    assert (await soc.read("symbols"), await soc.read("framing_errors")) == (1, 1)

    await soc.write("clear", 1)
    await soc.write("control", ENABLE | STREAM | COUNT_PILOTS)
    cut = 3 * len(SYMBOLS[0])
    soc.send([packet[:cut], packet[cut:]])
    await soc.receive(WORDS[:FEW])
    await soc.check_counters(FEW)


@test
async def a_packet_that_ends_in_mid_symbol_is_an_error_and_the_count_starts_again(dut):
    soc = await Soc.start(dut)
    await soc.write("control", ENABLE | COUNT_PILOTS)
    soc.send([SYMBOLS[0] + SYMBOLS[1][:3], SYMBOLS[2] + SYMBOLS[3]])
    await soc.source.wait()
    await soc.wait(4 * QUIET)
    assert (await soc.read("symbols"), await soc.read("framing_errors")) == (4, 1)


@test
async def a_clear_in_mid_symbol_and_in_mid_read_restarts_the_estimate_alone(dut):
    soc = await Soc.start(dut)
    await soc.set_up(ENABLE | STREAM)
    await soc.write("threshold_low", 0)
    soc.send(SYMBOLS[:FEW])
    await soc.receive(WORDS[:FEW])
    soc.hold(soc.sink)
    soc.send(SYMBOLS[FEW : FEW + 3])
    await soc.send_half(SYMBOLS[FEW + 3])
    await soc.wait(QUIET)
    await soc.write("clear", 0)  # neither is a clear
    await soc.bus.write(OFFSETS["clear"] + 1, b"\xff" * 3)

    kept = {name: await soc.read(name) for name in (*SETTINGS, "above", "events")}
    assert 0 not in (kept["above"], kept["events"])
    doppler = await soc.read("doppler")
    soc.hold(soc.bus.read_if.r_channel)
    reading = cocotb.start_soon(soc.check_snapshot(doppler))
    await RisingEdge(dut.s_axi_rvalid)
    await soc.write("clear", 1)
    soc.stall_at_random(soc.bus.read_if.r_channel)
    assert await reading == FEW + 1
    await soc.check_counters(0)
    assert {name: await soc.read(name) for name in kept} == kept

    soc.stall_at_random(soc.source)
    soc.stall_at_random(soc.sink)
    soc.send(SYMBOLS[:FEW])
    await soc.receive([WORDS[FEW], *WORDS[:FEW]])  # the first was on offer before the clear
    await soc.check_counters(FEW)


@test
async def a_clear_at_any_beat_keeps_just_the_symbols_that_start_after_its_response(dut):
    soc = await Soc.start(dut, stalls=False)
    await soc.write("control", ENABLE)
    counts = set()
    for lead in range(-8, 10):  # the cycles by which the symbol is ahead of the clear
        starts = cocotb.start_soon(time_of_rise(dut.s_axis_tvalid))
        answered = cocotb.start_soon(time_of_rise(dut.s_axi_bvalid))
        cocotb.start_soon(later(soc, lead, soc.write("clear", 1)))
        await later(soc, -lead, soc.source.send(AxiStreamFrame(SYMBOLS[0])))
        await soc.wait(QUIET)
        count = int(await starts > await answered)
        await soc.check_counters(count)
        counts.add(count)
    assert counts == {0, 1}


async def time_of_rise(signal):
    await RisingEdge(signal)
    return get_sim_time()


async def later(soc, cycles, action):
    await ClockCycles(soc.dut.aclk, 1 + max(cycles, 0))
    await action


@test
async def a_reset_in_mid_symbol_and_in_mid_read_leaves_nothing(dut):
    soc = await Soc.start(dut)
    fresh = {name: await soc.read(name) for name in OFFSETS}
    await soc.set_up(ENABLE | STREAM)
    await soc.write("threshold_low", 0)
    soc.send(SYMBOLS[:FEW])
    await soc.receive(WORDS[:FEW])

    # Every channel is left with something unfinished, and the write has only its address.
    writes, reads = soc.bus.write_if, soc.bus.read_if
    held = [soc.sink, writes.b_channel, reads.r_channel]
    for channel in held:
        soc.hold(channel)
    soc.send(SYMBOLS[FEW : FEW + 2])
    await soc.send_half(SYMBOLS[FEW + 2])
    for name in ("doppler", "flags"):
        cocotb.start_soon(soc.bus.read(OFFSETS[name], 4))
    cocotb.start_soon(soc.bus.write(OFFSETS["threshold_high"], bytes(4)))
    await soc.wait(QUIET)
    soc.hold(writes.w_channel)
    cocotb.start_soon(soc.bus.write(OFFSETS["control"], bytes(4)))
    await soc.wait(50)
    assert all(dut[output].value for output in LOW_AFTER_RESET)
    assert (dut.s_axi_awready.value, dut.s_axi_arready.value) == (0, 0)

    await soc.reset()
    for channel in [*held, writes.w_channel, soc.source]:
        soc.stall_at_random(channel)
    assert await soc.check_snapshot(0) == 0
    assert {name: await soc.read(name) for name in OFFSETS} == fresh
    await soc.set_up(ENABLE | STREAM)
    soc.send(SYMBOLS[:FEW])
    await soc.receive(WORDS[:FEW])
    await soc.check_counters(FEW)
