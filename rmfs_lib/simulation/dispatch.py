"""The part of the event loop that hands out orders. Importing this loads Numba.

Under either rule a free robot starts as soon as a task has arrived, unless every station is
closed. So a robot in the pool *claims* the next task that is unspoken for and sleeps until that
arrives. Only then is it told which task it really gets. Idle robots thus cost one event each,
and orders are drawn no further ahead than the fleet is large.
"""

import math
from typing import Any

import numpy as np

from rmfs_lib.operations import DAY, HOUR
from rmfs_lib.simulation.compiled import bin_of, inlined
from rmfs_lib.simulation.dispatch_state import (
    DIARY_BITS,
    DIARY_LOWEST,
    DIARY_OCTAVES,
    ORDERS,
    RATE,
    SHIFT,
    TURNOVERS,
    Day,
    Desk,
)
from rmfs_lib.simulation.model import NOBODY


@inlined
def assign(day: Day, desk: Desk, rng: Any, demand: Any, r: int, now: float) -> float:
    """Give robot r a task and return ``now``, or else return when it should ask again."""
    office, errand, inbox = desk.office[0], desk.errands[r], desk.inbox
    ring = len(inbox) - 1
    if office.loaded <= office.claimed:
        _load(day, desk, demand, inbox[office.loaded & ring])
    if not errand.has_claim:
        errand.has_claim = 1
        if not office.unclaimed:
            _claim(office, inbox[office.claimed & ring])
        office.unclaimed -= 1
        if office.due > now:
            return office.due

    cursor = desk.cursors[SHIFT]
    while now >= cursor.midnight + day.shifts[cursor.span].end:
        _turn(cursor, day.shifts)
    shift, oldest = day.shifts[cursor.span], inbox[office.begun & ring]
    taking = int(shift.level) if oldest.time <= now else 0  # stations that may begin an order
    if day.rules[0].shortest_queue:
        station = _shortest(day, desk, rng, taking, now)
    elif desk.counters[office.current].unstarted:
        station = office.current
    elif taking and day.station_shares[taking - 1] > 0:
        station = office.current = _drawn(rng, day.station_shares, taking)
    else:
        station = NOBODY
    if station == NOBODY:
        return oldest.time if oldest.time > now else cursor.midnight + shift.end

    counter = desk.counters[station]
    if not counter.unstarted:
        if office.claimed == office.begun:
            _claim(office, oldest)
        counter.ticket, counter.unstarted = office.spare, oldest.pods
        ticket = desk.tickets[office.spare]
        ticket.number, ticket.arrived, ticket.unpicked = office.begun, oldest.time, oldest.pods
        ticket.begun = ticket.done = now
        office.spare = ticket.next
        office.begun += 1
    counter.unstarted -= 1
    counter.inbound += day.rules[0].shortest_queue
    errand.ticket, errand.station, errand.has_claim = counter.ticket, station, 0
    return now


@inlined
def picked(day: Day, desk: Desk, r: int, leaves: float, end: float) -> bool:
    """Note when robot r leaves and when its pick ends; say whether its order is then complete."""
    errands = desk.errands
    errand = errands[r]
    if day.rules[0].shortest_queue:
        counter = desk.counters[errand.station]
        errand.picked, errand.next = leaves, NOBODY
        if counter.first == NOBODY:
            counter.first = counter.last = r
        elif errands[counter.last].picked <= leaves:
            errands[counter.last].next = r
            counter.last = r
        elif errands[counter.first].picked >= leaves:
            errand.next, counter.first = counter.first, r
        else:
            before = counter.first
            while errands[errands[before].next].picked < leaves:
                before = errands[before].next
            errand.next, errands[before].next = errands[before].next, r
    ticket = desk.tickets[errand.ticket]
    ticket.done = max(ticket.done, end)
    ticket.unpicked -= 1
    if ticket.unpicked:
        return False
    office, turnover = desk.office[0], ticket.done - ticket.arrived
    ticket.next, office.spare = office.spare, errand.ticket
    _enter(desk, math.floor(ticket.arrived / HOUR) % 24, turnover)
    if len(day.log):
        _enter(desk, 24 + int(ticket.arrived / DAY), turnover)
    return True


@inlined
def spread(hours: Any, column: int, start: float, end: float) -> None:
    """Add a stretch of time to the hours that it falls in."""
    hour = math.floor(start / HOUR)
    while start < end:
        stop = min(end, (hour + 1.0) * HOUR)
        hours[hour % 24 if len(hours) == 24 else min(hour, len(hours) - 1), column] += stop - start
        start, hour = stop, hour + 1


@inlined
def reopen(desk: Desk) -> None:
    """After a log's last task, make ready to replay it."""
    office, cursor = desk.office[0], desk.cursors[SHIFT]
    office.now = cursor.midnight = 0.0
    office.loaded = office.claimed = office.begun = office.unclaimed = office.returned = 0
    cursor.span = 0
    for s in range(len(desk.counters)):
        desk.counters[s].inbound, desk.counters[s].first = 0, NOBODY
    for r in range(len(desk.errands)):
        desk.errands[r].has_claim = 0


@inlined
def _claim(office: Any, letter: Any) -> None:
    office.unclaimed += letter.pods
    office.due = letter.time
    office.claimed += 1


@inlined
def _load(day: Day, desk: Desk, demand: Any, letter: Any) -> None:
    """Put the next order into the inbox. Past the end of a log, it is one that never comes."""
    office, cursor = desk.office[0], desk.cursors[RATE]
    number = office.loaded
    office.loaded += 1
    if len(day.log):
        letter.time, letter.pods = np.inf, 1 << 40
        if number < len(day.log):
            letter.time, letter.pods = day.log[number].time, day.log[number].pods
        return
    letter.pods = day.sizes[_drawn(demand, day.size_shares, len(day.sizes))]
    if day.rules[0].saturated:
        letter.time = office.now
        return
    left = demand.standard_exponential()  # the expected orders between this one and the last
    while True:
        span = day.rates[cursor.span]
        room = span.level * (cursor.midnight + span.end - office.arrival)
        if left < room:
            letter.time = office.arrival = office.arrival + left / span.level
            return
        left, office.arrival = left - room, cursor.midnight + span.end
        _turn(cursor, day.rates)


@inlined
def _turn(cursor: Any, spans: Any) -> None:
    cursor.span += 1
    if cursor.span == len(spans):
        cursor.span = 0
        cursor.midnight += spans[len(spans) - 1].end


@inlined
def _drawn(rng: Any, cumulative: Any, among: int) -> int:
    """One of the first few, by their shares."""
    low = 0
    if among > 1:
        spot = rng.random() * cumulative[among - 1]
        while among > 1:
            half = among >> 1
            low += half * (cumulative[low + half - 1] <= spot)
            among -= half
    return low


@inlined
def _shortest(day: Day, desk: Desk, rng: Any, taking: int, now: float) -> int:
    """The station with the fewest inbound robots per picker, of those that can use one."""
    best, fewest, ties = NOBODY, np.inf, 0
    for s in range(len(desk.counters)):
        counter = desk.counters[s]
        while counter.first != NOBODY and desk.errands[counter.first].picked <= now:
            counter.first = desk.errands[counter.first].next
            counter.inbound -= 1
        if counter.unstarted or (s < taking and day.pickers[s] > 0):
            load = counter.inbound / day.pickers[s]
            if load < fewest:
                best, fewest, ties = s, load, 1
            elif load == fewest:
                ties += 1
                best += (rng.random() * ties < 1) * (s - best)
    return best


@inlined
def _enter(desk: Desk, row: int, turnover: float) -> None:
    desk.sums[row, ORDERS] += 1
    desk.sums[row, TURNOVERS] += turnover
    desk.histograms[row, bin_of(turnover, DIARY_LOWEST, DIARY_OCTAVES, DIARY_BITS)] += 1
