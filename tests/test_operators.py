"""The public operators, against the oracle and their definitions."""

import itertools
import math
import signal
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import icrsp
from icrsp import InfeasibleError, InputError, Instance
from icrsp.operators import Operators
from tests.oracle import Oracle, random_case

N = 40
TOWNS = Instance.from_coordinates(np.random.default_rng(0).integers(0, 1000, (N, 2)), alpha=7)
ON_CHROMOSOMES = [
    "fitness",
    "covered",
    "repair",
    "inversion",
    "exchange",
    "augmentation",
    "reduction",
]


@cache
def tiny_case(seed):
    instance, confidence = random_case(seed, n=1 + seed % 7)
    instance = instance.replace(max_assignment_cost=None, objective="total")
    return instance, confidence, Oracle(instance, confidence)


def tiny_cases():
    """Yield operators, their oracle and every chromosome there is."""
    for seed in range(120):
        instance, confidence, oracle = tiny_case(seed)
        tour = ("2-opt", "3-opt", "lin-kernighan")[seed % 3]
        try:
            operators = Operators(instance, confidence, tour=tour, seed=seed)
        except InfeasibleError:
            continue
        every = np.array(list(itertools.product([False, True], repeat=instance.n)))
        yield operators, oracle, every


def population(share=0.5, size=30):
    bits = np.random.default_rng(1).random((size, N)) < share
    bits[:, :3] = True
    return bits


def test_fitness_is_the_price_of_the_ring():
    for operators, oracle, every in tiny_cases():
        costs = operators.fitness(every)
        assert costs[0] == math.inf
        for bits, cost in zip(every[1:], costs[1:], strict=True):
            ring = operators.ring(bits).tolist()
            assert sorted(ring) == np.flatnonzero(bits).tolist()
            assert cost == pytest.approx(oracle.price(ring))


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("share", [0.05, 0.5, 1])
def test_a_chromosome_has_one_fitness(symmetric, share):
    instance = icrsp.generate(N, symmetric=symmetric).replace(radius=None)
    operators, bits = Operators(instance), population(share)
    costs = operators.fitness(bits)
    assert operators.fitness(bits[::-1]).tolist() == costs[::-1].tolist()
    assert costs == pytest.approx([Oracle(instance).price(operators.ring(row)) for row in bits])
    assert operators.ring(bits[0])[0] == instance.depot


def test_covered_follows_the_definition():
    for operators, oracle, every in tiny_cases():
        expected = [
            [bit or any(bits[hub] for hub in oracle.offers[node]) for node, bit in enumerate(bits)]
            for bits in every
        ]
        assert operators.covered(every).tolist() == expected


def test_repair_mends_what_is_broken_and_nothing_else():
    for operators, oracle, every in tiny_cases():
        for before, after in zip(every, operators.repair(every), strict=True):
            if np.isfinite(oracle._hub_costs(before[None])):
                assert (after == before).all()
            elif after.sum() != oracle.instance.max_ring_size:
                assert np.isfinite(oracle._hub_costs(after[None]))


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "huge", "inf"])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 9, N])
def test_no_reversal_improves_on_two_opt(kind, size):
    rng = np.random.default_rng(size)
    costs = rng.uniform(1, 100, (N, N))
    if kind != "asymmetric":
        costs += costs.T
        costs[costs > 185] = {"symmetric": 200, "huge": 1e40, "inf": np.inf}[kind]
    oracle, start = Oracle(Instance(costs)), rng.permutation(N)[:size]
    ring = Operators(oracle.instance).two_opt(start).tolist()
    assert (ring[0], sorted(ring)) == (start[0], sorted(start))
    cost = oracle.ring_cost(ring)
    assert cost <= oracle.ring_cost(start)
    for i, j in itertools.combinations(range(1, size + 1), 2):
        assert oracle.ring_cost(ring[:i] + ring[i:j][::-1] + ring[j:]) >= cost * (1 - 1e-9)


@pytest.mark.parametrize(
    ("probability", "temperature", "kept"),
    [(0, 0, 0), (1, 0, 1), (0.3, 0, 0.3), (0.3, 2, 0.3 + 0.7 / math.e), (0, math.inf, 1)],
)
def test_selection_keeps_a_worse_member_with_the_stated_probability(probability, temperature, kept):
    costs = np.tile([7.0, 5.0], 10_000)
    chosen = Operators(TOWNS).select(costs, probability=probability, temperature=temperature)
    assert (costs[chosen] == 7).mean() == pytest.approx(kept / 2, abs=0.012)


def test_selection_takes_infinite_costs():
    select = Operators(TOWNS).select
    assert select([math.inf, 3, math.inf], temperature=1, probability=0).tolist() == [1, 1, 1]
    assert len(set(select([math.inf] * 9, temperature=1))) > 1


def test_each_child_draws_each_bit_from_either_parent_by_itself():
    first, second = population(size=400), population(size=400)[::-1]
    one, other = Operators(TOWNS).crossover(first, second)
    differ = first != second
    for child in (one, other):
        assert (child == first)[~differ].all()
        assert (child == first)[differ].mean() == pytest.approx(0.5, abs=0.03)
    assert (one == other)[differ].mean() == pytest.approx(0.5, abs=0.03)


def test_inversion_reverses_one_stretch():
    bits = population()
    mutants = Operators(TOWNS.replace(depot=None)).inversion(bits)
    assert (mutants != bits).any(axis=1).mean() > 0.5
    for before, after in zip(bits.tolist(), mutants.tolist(), strict=True):
        stretches = itertools.combinations(range(N + 1), 2)
        assert any(before[:i] + before[i:j][::-1] + before[j:] == after for i, j in stretches)


def test_inversion_keeps_the_fixed_bits():
    mutants = Operators(TOWNS.replace(depot=20, forbidden=[21])).inversion(population())
    assert mutants[:, 20].all()
    assert not mutants[:, 21].any()


@pytest.mark.parametrize(
    ("mutation", "share", "keeps_to_its_move"),
    [
        ("exchange", 0.3, lambda old, new: old.sum(axis=1) == new.sum(axis=1)),
        ("augmentation", 0.1, lambda old, new: new >= old),
        ("reduction", 0.8, lambda old, new: new <= old),
    ],
)
def test_local_searches_improve_by_their_own_move(mutation, share, keeps_to_its_move):
    operators, bits = Operators(TOWNS), population(share)
    mutants = getattr(operators, mutation)(bits)
    assert keeps_to_its_move(bits, mutants).all()
    assert (operators.fitness(mutants) < operators.fitness(bits)).mean() > 0.9
    for operators, _, every in tiny_cases():
        mutants = getattr(operators, mutation)(every)
        assert keeps_to_its_move(every, mutants).all()
        assert (operators.fitness(mutants) <= operators.fitness(every)).all()


def test_augmentation_brings_a_ring_up_to_its_least_size():
    operators = Operators(Instance(np.full((5, 5), 9.0), np.ones((5, 5))))
    assert operators.fitness(operators.augmentation([1, 0, 0, 0, 0])) == 3 * 9 + 2


@pytest.mark.parametrize("name", ON_CHROMOSOMES)
def test_any_layout_gives_one_answer_and_is_left_alone(name):
    def call(value):
        return getattr(Operators(TOWNS), name)(value)

    bits = population()
    expected = call(bits)
    assert (bits == population()).all()
    bits.flags.writeable = False
    strided = np.repeat(bits, 2, axis=1)[:, ::2]
    for value in (bits, bits.tolist(), np.asfortranarray(bits, np.float32), strided, 1 * bits):
        assert (call(value) == expected).all()
    assert np.array_equal(call(bits[0]), expected[0])
    assert len(call(bits[:0])) == 0


@pytest.mark.parametrize("name", [*ON_CHROMOSOMES, "ring"])
@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (np.ones(N + 1), "one bit for each of the 40 nodes"),
        (np.ones((2, 2, N)), "one bit for each"),
        (1, "one bit for each"),
        (np.arange(N), r"\[2\] is 2: a bit must be 0 or 1"),
        (np.full(N, np.nan), "NaN"),
        (None, "real numbers"),
        ("01" * 20, "real numbers"),
    ],
)
def test_bad_chromosomes_are_refused(name, bad, message):
    with pytest.raises(InputError, match=message):
        getattr(Operators(TOWNS), name)(bad)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda o: o.ring(np.zeros(N)), "at least one hub"),
        (lambda o: o.ring(population()), "single chromosome"),
        (lambda o: o.two_opt([]), "empty"),
        (lambda o: o.two_opt([0, 1, 1]), "more than once"),
        (lambda o: o.two_opt([0, 1, N]), "unknown node 40"),
        (lambda o: o.select([], temperature=1), "non-empty"),
        (lambda o: o.select([1, math.nan], temperature=1), r"costs\[1\] is NaN"),
        (lambda o: o.select([1], temperature=-1), "temperature"),
        (lambda o: o.select([1], temperature=1, probability=2), "probability"),
        (lambda o: o.crossover(population(), population()[1:]), "shape"),
        (lambda o: Operators(np.ones((3, 3))), "Instance"),
        (lambda o: Operators(TOWNS, tour="4-opt"), "tour must be one of"),
        (lambda o: Operators(TOWNS, seed=-1), "seed"),
        (lambda o: Operators(TOWNS.replace(max_assignment_cost=9)), "max_assignment_cost"),
    ],
)
def test_other_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(Operators(TOWNS))


def test_threads_can_share_one_object():
    operators, bits = Operators(TOWNS), population(size=300)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(operators.fitness, [bits] * 8))
    assert (np.array(answers) == operators.fitness(bits)).all()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_the_operators_still_work_after_ctrl_c():
    operators, many = Operators(TOWNS, tour="lin-kernighan"), population(size=50_000)
    expected = operators.fitness(many[:9])
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            operators.fitness(many)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert (operators.fitness(many[:9]) == expected).all()
