"""Invented street grids, and their lengths by Shapely and NetworkX."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from icrsp import Network


def grid(seed, side, one_way=0.3, missing=0.1):
    """Return a bent grid of streets, some of them missing and some one-way."""
    rng = np.random.default_rng(seed)
    number = np.arange(side * side).reshape(side, side)
    points = np.argwhere(number >= 0) + rng.uniform(-0.3, 0.3, (side * side, 2))
    ends = np.column_stack(
        [np.append(number[:-1], number[:, :-1]), np.append(number[1:], number[:, 1:])]
    )
    ends = rng.permuted(ends[rng.random(len(ends)) >= missing], axis=1)
    lengths = np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)
    backward = np.where(rng.random(len(ends)) < one_way, np.inf, lengths)
    return Network(ends, lengths, backward=backward, points=points)


def digraph(network):
    graph = nx.DiGraph()
    for (a, b), *ways in zip(network.ends.tolist(), network.forward, network.backward, strict=True):
        arcs = zip((a, b), (b, a), ways, strict=True)
        graph.add_weighted_edges_from(arc for arc in arcs if arc[2] < np.inf)
    return graph


def true_lengths(network, points):
    """Return the ring's matrix, the walking matrix, and each point's way to the road."""
    main = max(nx.strongly_connected_components(digraph(network)), key=len)
    lines = shapely.linestrings(network.points[network.ends])
    allowed = np.array([a in main and b in main for a, b in network.ends.tolist()])
    stops, gaps = [[(0.0, a), (1.0, b)] for a, b in network.ends.tolist()], []
    ring, walk = nx.DiGraph(), nx.DiGraph()
    for node, point in enumerate(shapely.points(points)):
        away = np.where(allowed, shapely.distance(lines, point), np.inf)
        gaps.append(away.min())
        stops[away.argmin()].append(
            (lines[away.argmin()].project(point, normalized=True), -1 - node)
        )
    for segment, along in enumerate(stops):
        both = network.lengths[segment]
        ways = [(ring, network.forward[segment], network.backward[segment]), (walk, both, both)]
        for (s, a), (t, b) in pairwise(sorted(along)):
            for graph, *lengths in ways:
                for tail, head, length in zip((a, b), (b, a), lengths, strict=True):
                    if t - s < 1e-12 or length < np.inf:
                        graph.add_edge(tail, head, weight=0 if t - s < 1e-12 else length * (t - s))
    nodes = range(-1, -1 - len(points), -1)
    rows = [[nx.single_source_dijkstra_path_length(g, a) for a in nodes] for g in (ring, walk)]
    return *(np.array([[row[b] for b in nodes] for row in each]) for each in rows), np.array(gaps)
