"""Answers obtained without the library's algorithms: closed forms and dense Markov chains."""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def erlang_c(offered, servers):
    """The probability of waiting in M/M/c."""
    busy = offered**servers / math.factorial(servers) / (1 - offered / servers)
    return busy / (sum(offered**k / math.factorial(k) for k in range(servers)) + busy)


def pollaczek_khinchine(rate, mean, variance):
    """The mean wait in M/G/1."""
    return rate * (variance + mean**2) / (2 * (1 - rate * mean))


def placements(robots, places):
    return [x for x in itertools.product(range(robots + 1), repeat=places) if sum(x) == robots]


def moved(state, source, target):
    return tuple(n - (j == source) + (j == target) for j, n in enumerate(state))


def stationary(rates):
    """By Grassmann, Taksar and Heyman's elimination, which keeps tiny probabilities accurate."""
    rates, p = rates.copy(), np.ones(len(rates))
    for k in range(len(p) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    for k in range(1, len(p)):
        p[k] = p[:k] @ rates[:k, k]
    return p / p.sum()


def lost_customers(network, robots, offered):
    """Accepted rate and mean robots at each node, from the balance equations."""
    routing = network.routing_matrix().toarray()
    states = placements(robots, len(routing))  # the pool first
    index = {state: i for i, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for state, (i, j) in itertools.product(states, np.argwhere(routing)):
        if state[i]:
            node = network.nodes[i - 1]
            rate = node.speed_at(state[i]) / node.mean if i else offered
            rates[index[state], index[moved(state, i, j)]] += rate * routing[i, j]
    p, counts = stationary(rates), np.array(states)
    return offered * p[counts[:, 0] > 0].sum(), p @ counts[:, 1:]


def closed_throughput(network, robots):
    """X(N), from the balance equations with the pool short-circuited."""
    routing = network.routing_matrix().toarray()
    onward = routing[1:, 1:] + np.outer(routing[1:, 0], routing[0, 1:])
    states = placements(robots, len(onward))
    index = {state: i for i, state in enumerate(states)}
    rates, exits = np.zeros((len(states), len(states))), np.zeros(len(states))
    for state, (i, node) in itertools.product(states, enumerate(network.nodes)):
        if state[i]:
            rate = node.speed_at(state[i]) / node.mean
            exits[index[state]] += rate * routing[i + 1, 0]
            for j, p in enumerate(onward[i]):
                rates[index[state], index[moved(state, i, j)]] += rate * p
    return stationary(rates) @ exits


def semi_open(network, robots):
    """External wait, P(wait) and mean robots at each node, by the matrix-geometric method."""
    routing, rate = network.routing_matrix().toarray(), network.arrival_rate
    states = sorted(placements(robots, len(routing)), reverse=True)  # the empty pool last
    index = {state: i for i, state in enumerate(states)}
    counts, size = np.array(states), len(states)
    rates, down = np.zeros((size, size)), np.zeros((size, size))
    for state, (i, j) in itertools.product(states, np.argwhere(routing)):
        if state[i]:
            node = network.nodes[i - 1]
            flow = (node.speed_at(state[i]) / node.mean if i else rate) * routing[i, j]
            rates[index[state], index[moved(state, i, j)]] += flow
            if j == 0 and state[0] == 0:
                for first in np.flatnonzero(routing[0]):
                    down[index[state], index[moved(state, i, first)]] += flow * routing[0, first]
    full = counts[:, 0] == 0
    block = np.ix_(full, full)
    down, one = down[block], np.eye(full.sum())
    local = rates[block] - np.diag(rates[full].sum(axis=1) + rate)
    first_passage = np.full_like(one, 1 / len(one))
    for _ in range(100_000):
        sojourn = np.linalg.inv(-local - rate * first_passage)
        first_passage, before = sojourn @ down, first_passage
        if np.abs(first_passage - before).max() < 1e-14:
            break
    ratio = rate * sojourn
    rates[block] += rate * first_passage  # the chain, watched only while no task waits
    p = stationary(rates)
    series = np.linalg.inv(one - ratio)
    waiting = (p[full] @ ratio @ series @ series).sum()
    p[full] = p[full] @ series
    total = p.sum()
    return waiting / total / rate, p[full].sum() / total, p @ counts[:, 1:] / total


def inner_time(network, robots, longest_queue=120):
    """From a chain that lists each node's robots in order, each with whether its clock runs."""
    routing, rate = network.routing_matrix().toarray(), network.arrival_rate

    def joins(lists, place, timed):
        joined = (*lists[place - 1], timed)
        joined = joined if network.nodes[place - 1].is_station else tuple(sorted(joined))
        return (*lists[: place - 1], joined, *lists[place:])

    def dispatches(lists, waiting, flow):
        for to in np.flatnonzero(routing[0]):
            yield (joins(lists, to, True), waiting), flow * routing[0, to]

    def moves(lists, waiting):
        if sum(map(len, lists)) < robots:
            yield from dispatches(lists, 0, rate)
        elif waiting < longest_queue:
            yield (lists, waiting + 1), rate
        for j, (node, here) in enumerate(zip(network.nodes, lists, strict=True)):
            served = int(min(len(here), node.servers)) if node.is_station else len(here)
            for i, to in itertools.product(range(served), np.flatnonzero(routing[j + 1])):
                flow = node.speed_at(len(here)) / served / node.mean * routing[j + 1, to]
                rest = (*lists[:j], here[:i] + here[i + 1 :], *lists[j + 1 :])
                if to:
                    yield (joins(rest, to, here[i] and not network.stops_clock[j]), waiting), flow
                elif waiting:
                    yield from dispatches(rest, waiting - 1, flow)
                else:
                    yield (rest, 0), flow

    states = [(((),) * len(network.nodes), 0)]
    index, entries = {states[0]: 0}, []
    for i, state in enumerate(states):
        for after, flow in moves(*state):
            if index.setdefault(after, len(states)) == len(states):
                states.append(after)
            entries += [(flow, index[after], i), (-flow, i, i)]
    flows, rows, columns = zip(*entries, strict=True)
    balance = sparse.csc_array((flows, (rows, columns)))
    p = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    return p @ [sum(map(sum, lists)) for lists, _ in states] / p.sum() / rate


def mmc_late(rate, mean, servers, seconds):
    """The fraction of an M/M/c queue's sojourn times above that: Erlang C's wait, and a service."""
    waits, mu = erlang_c(rate * mean, servers), 1 / mean
    spare = servers * mu - rate + 1e-7  # never quite mu
    both = (spare * math.exp(-mu * seconds) - mu * math.exp(-spare * seconds)) / (spare - mu)
    return (1 - waits) * math.exp(-mu * seconds) + waits * both
