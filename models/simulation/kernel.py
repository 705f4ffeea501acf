"""The compiled passes over the horizon.

Designs are the last axis of every array and the innermost loop of every function, so the compiler moves several at
once. No design's arithmetic depends on its neighbours. Levels are kWh above `min_level`, or at the edges a share of
that range.
"""

import math
from typing import Any

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.models.compiling import kernel
from gridproof.models.simulation.merit import LOWER_TO_ZERO, RAISE, RAISE_IF_ROOM, SELL, SKIP
from gridproof.models.simulation.ports import ABSENT, GRID, RENEWABLE, SHED, STORE, UNIT, Records

# Planes of `work[plane, port, design]`. HELD is a store's level, a unit's number running or an allowance left.
# BASE is a store's leak, or what scales another port's least power.
PLANES = 9
SCALE, CAP, BASE, COUNT, START, HELD, FLOW, LOW, HIGH = range(PLANES)
# Rows of `totals[row, design]`: sums over the steps, in kW where they are not cost or kg per hour.
TOTALS = 6
COST, EMISSIONS, BREACH, SCRATCH, NET = range(5)  # NET is the first of two buses

compiled = kernel()
# Without reference counts, a function cannot make an array, and a view of one costs nothing.
uncounted = kernel(forceinline=True, _nrt=False)


@uncounted
def size_up(ports: Records, counts: Floats, starts: Floats, work: Floats) -> None:
    """Each port's ratings and first state in each design."""
    for row in range(len(ports)):
        port = ports[row]
        for p in range(work.shape[2]):
            scale, cap, base, count, held = 1.0, np.inf, 1.0, 0.0, port.allowance
            if port.size_row != ABSENT:
                count = counts[port.size_row, p]
                scale = count * port.unit
            if port.converter_row != ABSENT:
                cap = counts[port.converter_row, p] * port.converter_unit
            if port.kind == STORE:
                if port.c_rate:
                    cap = min(cap, port.c_rate * scale)
                base, scale = port.leak * scale, (1 - port.min_level) * scale
                held = starts[port.lane, p] * scale
            elif port.kind == UNIT:
                base, held = port.must_run * count * port.least, port.initially_on * count
                if port.least and not port.must_run:  # only as many units as the converter can carry at minimum load
                    scale = min(count, np.floor(cap / port.least + 1e-12)) * port.unit
            elif port.must_run:
                base = scale
            work[SCALE, row, p], work[CAP, row, p], work[BASE, row, p] = scale, cap, base
            work[COUNT, row, p], work[START, row, p], work[HELD, row, p] = count, held, held


@uncounted
def _fewest_units(port: Any, power: float) -> float:
    return float(np.ceil(power / port.unit - 1e-12))


@uncounted
def _open_store(port: Any, row: int, work: Floats, floor: Floats, ceiling: Floats) -> None:
    """The powers that leave the level between `floor` and `ceiling`, as far as the store's rate allows."""
    held, leak, rate = work[HELD, row], work[BASE, row], work[CAP, row]
    flow, low, high = work[FLOW, row], work[LOW, row], work[HIGH, row]
    kept, per_in, per_out = port.kept, 1 / port.into, 1 / port.out_of
    for p in range(len(held)):
        held[p] = kept * held[p] - leak[p]
        spare, excess = held[p] - floor[p], held[p] - ceiling[p]
        high[p] = max(min(spare * (per_out if spare > 0 else per_in), rate[p]), -rate[p])
        low[p] = max(min(excess * (per_out if excess > 0 else per_in), rate[p]), -rate[p])
    for p in range(len(held)):
        flow[p] = max(min(0.0, high[p]), low[p])


@uncounted
def _open(port: Any, now: Any, row: int, work: Floats, hours: float) -> None:
    """The range of any other port in this step. Renewables start at the top of it, the rest as near zero as it lets."""
    flow, low, high, held = work[FLOW, row], work[LOW, row], work[HIGH, row], work[HELD, row]
    scale, cap, base, most, least = work[SCALE, row], work[CAP, row], work[BASE, row], now.most, now.least
    renewable = port.kind == RENEWABLE
    for p in range(len(flow)):
        high[p], low[p] = min(most * scale[p], cap[p]), least * base[p]
        flow[p] = high[p] if renewable else max(low[p], 0.0)
    if port.kind == GRID and port.allowance < np.inf:
        for p in range(len(flow)):
            high[p], low[p] = min(high[p], held[p] / hours), max(low[p], -held[p] / hours)


@uncounted
def _follow(port: Any, row: int, work: Floats, setpoint: Floats, hours: float) -> None:
    """Start from set-points, each from 0 to 1."""
    flow, low, high, held = work[FLOW, row], work[LOW, row], work[HIGH, row], work[HELD, row]
    for p in range(len(flow)):
        lean = 2 * setpoint[p] - 1
        if port.kind == STORE:  # idle in the middle, so that it takes no fine tuning to do nothing
            wish = (high[p] if lean > 0 else low[p]) * max(abs(lean) - 0.1, 0.0) / 0.9
            flow[p] = max(min(wish, high[p]), low[p])
        elif port.kind == SHED:
            flow[p] = max(min(lean * high[p], held[p] / hours), 0.0)
        else:
            flow[p] = low[p] + setpoint[p] * max(high[p] - low[p], 0.0)
            if port.least and not port.must_run:
                flow[p] = 0.0 if flow[p] < port.least / 2 else max(flow[p], _fewest_units(port, flow[p]) * port.least)


@uncounted
def _cap_by_room(ports: Records, bus: int, gain: float, work: Floats, totals: Floats) -> None:
    """Cut each wish to what `bus` can absorb or supply, given `gain` kW there for each kW wished."""
    wish, net = totals[SCRATCH], totals[NET + bus]
    for p in range(len(wish)):
        if wish[p] > 0:
            room = -net[p] if gain > 0 else net[p]
            for row in range(len(ports)):
                port = ports[row]
                if port.bus == bus and gain > 0 and not port.coupled:
                    running = port.least and not port.must_run
                    floor = _fewest_units(port, work[FLOW, row, p]) * port.least if running else work[LOW, row, p]
                    room += work[FLOW, row, p] - floor
                elif port.bus == bus and gain < 0 and port.kind != SHED:
                    room += work[HIGH, row, p] - work[FLOW, row, p]
            wish[p] = min(wish[p], max(room, 0.0) / abs(gain))


@uncounted
def _move(ports: Records, side: float, move: Any, work: Floats, totals: Floats, tolerance: float) -> None:
    """Move one port as far towards balancing a bus as it can go."""
    port, action = ports[move.port], move.action
    flow, low, high = work[FLOW, move.port], work[LOW, move.port], work[HIGH, move.port]
    change, net, own = totals[SCRATCH], totals[NET + move.target], move.target == port.bus
    per_kw, switched = 1.0 if own else 1 / side, port.least > 0 and not port.must_run
    if action == RAISE or action == RAISE_IF_ROOM:  # noqa: SIM109
        for p in range(len(flow)):
            change[p] = max(min(-net[p] * per_kw, high[p] - flow[p]), 0.0) if net[p] < -tolerance else 0.0
        if action == RAISE_IF_ROOM:
            _cap_by_room(ports, 1 - move.target, side if own else 1.0, work, totals)
        if switched:
            for p in range(len(flow)):
                change[p] = max(change[p], _fewest_units(port, flow[p] + change[p]) * port.least - flow[p])
    elif switched:
        for p in range(len(flow)):
            change[p] = -max(min(net[p] * per_kw, flow[p] - _fewest_units(port, flow[p]) * port.least), 0.0)
    else:
        stop = 0.0 if action == LOWER_TO_ZERO else -np.inf
        for p in range(len(flow)):
            change[p] = -max(min(net[p] * per_kw, flow[p] - max(low[p], stop)), 0.0)
    _add(flow, change, 1.0)
    _inject(port, side, change, totals)


@uncounted
def fill(values: Floats, value: float) -> None:
    for p in range(len(values)):
        values[p] = value


@uncounted
def _add(total: Floats, values: Floats, weight: float) -> None:
    for p in range(len(total)):
        total[p] += weight * values[p]


@uncounted
def _inject(port: Any, side: float, power: Floats, totals: Floats) -> None:
    _add(totals[NET + port.bus], power, 1.0)
    if port.coupled:
        _add(totals[NET + 1 - port.bus], power, side)


@uncounted
def _sell(port: Any, row: int, grid: int, work: Floats) -> None:
    flow, high, trade, limit = work[FLOW, row], work[HIGH, row], work[FLOW, grid], work[LOW, grid]
    least = 0.0 if port.must_run else port.least
    for p in range(len(flow)):
        power = min(high[p], flow[p] + trade[p] - limit[p])
        power = power if power >= _fewest_units(port, power) * least and power > flow[p] else flow[p]
        trade[p] -= power - flow[p]
        flow[p] = power


@uncounted
def _on_curve(port: Any, table: Floats, generated: float) -> float:
    value: float = port.a + (port.b + port.c * generated) * generated
    if port.knots:
        right = 1
        while right < port.knots - 1 and table[0, right] < generated:
            right += 1
        along = (generated - table[0, right - 1]) / (table[0, right] - table[0, right - 1])
        value = table[1, right - 1] + min(max(along, 0.0), 1.0) * (table[1, right] - table[1, right - 1])
    if port.e:
        value += abs(port.e * math.sin(port.f * (port.least / port.efficiency - generated)))
    return value


@uncounted
def _close_unit(port: Any, now: Any, table: Floats, row: int, work: Floats, totals: Floats) -> None:
    flow, held, count, cost = work[FLOW, row], work[HELD, row], work[COUNT, row], totals[COST]
    must_run, running_cost, start_cost = port.must_run, port.running_cost, port.start_cost
    for p in range(len(flow)):
        running = count[p] if must_run else abs(_fewest_units(port, flow[p]))
        cost[p] += running_cost * running + start_cost * max(running - held[p], 0.0)
        held[p] = running
    if port.curved:
        for p in range(len(flow)):
            if held[p]:
                value = held[p] * _on_curve(port, table, flow[p] / port.efficiency / held[p])
                cost[p] += now.curve_price * value
                totals[EMISSIONS, p] += port.curve_emissions * value


@uncounted
def _close_store(port: Any, row: int, due: bool, work: Floats, breach: Floats, tolerance: float) -> None:
    flow, held, start, usable = work[FLOW, row], work[HELD, row], work[START, row], work[SCALE, row]
    into, out_of = port.into, port.out_of
    for p in range(len(flow)):
        level = held[p] - flow[p] * (out_of if flow[p] > 0 else into)
        missed = (abs(level - start[p]) if due else -level) - 1e-13 * usable[p]
        breach[p] += missed if missed > tolerance else 0.0
        held[p] = max(level, 0.0)


@uncounted
def dispatch(
    ports: Records,
    steps: Records,
    tables: Floats,
    load: Floats,
    moves: Records,
    setpoints: Floats,
    corridor: Floats,
    first: int,
    day: int,
    hours: float,
    tolerance: float,
    work: Floats,
    totals: Floats,
    record: Floats,
) -> None:
    """Run any system from step `first`. `record[flow or held, port, step]`, unless empty, gets the first design's."""
    breach, cost, emissions, last = totals[BREACH], totals[COST], totals[EMISSIONS], len(steps) - 1
    for t in range(first, len(steps)):
        for bus in range(len(load)):
            fill(totals[NET + bus], -load[bus, t])
        for row in range(len(ports)):
            port, now = ports[row], steps[t, row]
            if port.kind == STORE:
                lane = corridor[min(t, len(corridor) - 1), port.lane]
                _open_store(port, row, work, lane[0], lane[1])
            else:
                if port.kind == GRID and t % day == 0:
                    fill(work[HELD, row], port.allowance)
                _open(port, now, row, work, hours)
            if port.setpoint != ABSENT:
                _follow(port, row, work, setpoints[port.setpoint + t], hours)
            _inject(port, now.side, work[FLOW, row], totals)

        for index in range(moves.shape[1]):
            move = moves[t, index]
            if move.action == SELL:
                _sell(ports[move.port], move.port, move.target, work)
            elif move.action != SKIP:
                _move(ports, steps[t, move.port].side, move, work, totals, tolerance)

        for bus in range(len(load)):
            net = totals[NET + bus]
            for p in range(len(net)):
                breach[p] += abs(net[p]) if abs(net[p]) > tolerance else 0.0
        for row in range(len(ports)):
            port, now, flow, held = ports[row], steps[t, row], work[FLOW, row], work[HELD, row]
            price, refund, intensity = now.price, now.refund, now.emissions
            if price or refund or intensity:
                for p in range(len(flow)):
                    cost[p] += flow[p] * (price if flow[p] > 0 else refund)
                    emissions[p] += intensity * max(flow[p], 0.0)
            if port.must_run:
                for p in range(len(flow)):
                    overload = work[LOW, row, p] - work[HIGH, row, p]  # it must give more than its converter carries
                    breach[p] += overload if overload > tolerance else 0.0
            if port.kind == STORE:
                due = port.period > 0 and ((t + 1) % port.period == 0 or t == last)
                _close_store(port, row, due, work, breach, tolerance * min(hours, 1.0))
            elif port.has_states:
                _close_unit(port, now, tables[row], row, work, totals)
            elif port.allowance < np.inf:
                for p in range(len(flow)):
                    held[p] -= abs(flow[p]) * hours
            if record.size:
                record[0, row, t], record[1, row, t] = flow[0], held[0]
