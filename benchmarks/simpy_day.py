"""A warehouse's day as a SimPy user would write it, with every order and queue stored."""

import math
import random
from collections import deque
from dataclasses import dataclass
from typing import Any

import simpy

import rmfs_lib as rmfs
from rmfs_lib.operations import DAY, HOUR, Timetable


@dataclass(eq=False)
class Order:
    arrived: float
    unstarted: int
    unpicked: int


class Site:
    def __init__(self, site: rmfs.Warehouse, robots: int, day: rmfs.Operations, seed: int) -> None:
        self.env, self.rng, self.day = simpy.Environment(), random.Random(seed), day
        self.site, self.network, self.idle = site, site.network(), robots
        self.nodes = {node.name: node for node in self.network.nodes}
        self.servers = {
            name: simpy.Resource(self.env, int(node.servers))
            for name, node in self.nodes.items()
            if node.is_station
        }
        self.waiting: deque[Order] = deque()
        self.begun: dict[int, Order] = {}
        self.inbound, self.open = [0] * site.pick_stations, site.pick_stations
        self.unpicked = [0] * site.pick_stations  # the lines of each station's orders
        self.closes = [math.inf] * site.pick_stations
        self.turnovers: list[float] = []
        self.tasks = 0

    def run(self, days: int) -> None:
        """So many days of the profile. The turnovers leave out the first."""
        self.env.process(self.arrivals())
        if isinstance(self.day.open_stations, Timetable):
            self.env.process(self.shifts(self.day.open_stations))
        self.env.run(DAY)
        self.turnovers.clear()
        self.env.run(days * DAY)

    def arrivals(self) -> Any:
        profile, sizes = self.day.profile, self.day.sizes
        assert isinstance(profile, Timetable)
        by_minute, peak = profile.at(range(0, DAY, 60)).tolist(), max(profile.values())
        while True:
            yield self.env.timeout(self.rng.expovariate(peak / HOUR))
            if self.rng.random() * peak < by_minute[int(self.env.now % DAY // 60)]:
                [pods] = self.rng.choices(list(sizes), list(sizes.values()))
                self.waiting.append(Order(self.env.now, pods, pods))
                self.dispatch()

    def shifts(self, timetable: Timetable) -> Any:
        ends, counts = timetable.spans()
        starts = [0, *ends[:-1], DAY, *(DAY + ends[:-1])]
        while True:
            midnight = self.env.now
            for piece, (end, count) in enumerate(zip(ends, counts, strict=True)):
                self.open, later = (
                    int(count),
                    list(zip(starts, 2 * list(counts), strict=True))[piece:],
                )
                for s in range(self.open):
                    self.closes[s] = midnight + next((t for t, n in later if n <= s), math.inf)
                self.dispatch()
                yield self.env.timeout(midnight + end - self.env.now)

    def taking(self) -> list[int]:
        """The stations that would take the oldest waiting order."""
        seconds = self.site.pick_time / self.site.pickers_per_station
        return [
            s
            for s in range(self.open if self.waiting else 0)
            if self.env.now + self.unpicked[s] * seconds <= self.closes[s] + 300
        ]

    def dispatch(self) -> None:
        while self.idle and (choices := {*self.begun, *self.taking()}):
            if self.day.dispatch == "shortest-queue":
                station = min(choices, key=lambda s: (self.inbound[s], self.rng.random()))
            elif self.begun:
                [station] = self.begun
            else:
                [station] = self.rng.choices([*choices], [self.site.shares[s] for s in choices])
            if station not in self.begun:
                self.unpicked[station] += self.waiting[0].unpicked
            order = self.begun.pop(station, None) or self.waiting.popleft()
            order.unstarted -= 1
            if order.unstarted:
                self.begun[station] = order
            self.idle -= 1
            self.inbound[station] += 1
            self.env.process(self.visit([order], station))

    def visit(self, lines: list[Order], station: int) -> Any:
        """A robot's round trip, with a pick for each of these. Only pile-on makes them several."""
        name = "sp"
        while name != "0":
            node, onward = self.nodes[name], self.network.routing[name]
            picking = name in self.network.done_after
            time = sum(self.draw(node) for _ in lines) if picking else self.draw(node)
            if name in self.servers:
                with self.servers[name].request() as turn:
                    yield turn
                    yield self.env.timeout(time)
            else:
                yield self.env.timeout(time)
            if picking:
                self.inbound[station] -= 1
                for order in lines:
                    order.unpicked -= 1
                    if not order.unpicked:
                        self.turnovers.append(self.env.now - order.arrived)
                self.unpicked[station] -= len(lines)
                self.dispatch()
            if name == "sp":
                name = f"pp{station + 1}"
            else:
                [name] = self.rng.choices(list(onward), list(onward.values()))
        self.idle += 1
        self.tasks += len(lines)
        self.dispatch()

    def draw(self, node: rmfs.Node) -> float:
        return node.mean * (node.scv * self.rng.gammavariate(1 / node.scv, 1) if node.scv else 1)
