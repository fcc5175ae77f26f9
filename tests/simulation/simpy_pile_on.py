"""Pile-on by brute force: every waiting line is stored, and tosses its own coin at every visit."""

from benchmarks import simpy_day


class Site(simpy_day.Site):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.own = [[] for _ in self.inbound]  # each station's orders with unstarted lines
        self.visits = []

    def dispatch(self):
        while self.idle and (station := self.choose()) is not None:
            lines = [self.own[station][0]]
            lines[0].unstarted -= 1
            for order in self.own[station]:
                self.toss(order, lines)
            taking = self.taking()
            for order in list(self.waiting):
                if station not in taking:
                    break
                if self.toss(order, lines):
                    self.begin(order, station)
                    taking = self.taking()
            begun = (order for order in self.own[station] if order.unstarted)
            self.own[station] = sorted(begun, key=lambda order: order.arrived)
            self.idle -= 1
            self.inbound[station] += 1
            self.visits.append(len(lines))
            self.env.process(self.visit(lines, station))

    def toss(self, order, lines):
        """Each of the order's unstarted lines may join. Returns how many do."""
        before = len(lines)
        for _ in range(order.unstarted):
            room = len(lines) < self.day.max_lines_per_visit
            if room and self.rng.random() < self.day.pod_coverage:
                lines.append(order)
                order.unstarted -= 1
        return len(lines) - before

    def begin(self, order, station):
        self.waiting.remove(order)
        self.own[station].append(order)
        self.unpicked[station] += order.unpicked

    def choose(self):
        """The next visit's station, whose oldest order then has the first line."""
        busy = [station for station, orders in enumerate(self.own) if orders]
        opened = self.taking()
        if not (busy or opened):
            return None
        if self.day.dispatch == "shortest-queue":
            station = min({*busy, *opened}, key=lambda s: (self.inbound[s], self.rng.random()))
            begins = station not in busy
        else:
            station = min(busy, key=lambda s: self.own[s][0].arrived, default=None)
            begins = opened and (not busy or self.waiting[0].arrived < self.own[station][0].arrived)
            if begins:
                [station] = self.rng.choices(opened, [self.site.shares[s] for s in opened])
        if begins:
            self.begin(self.waiting[0], station)
            self.own[station].sort(key=lambda order: order.arrived)
        return station
