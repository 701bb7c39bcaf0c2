"""The ILP learner: no errors, and no cheaper answer."""

import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from oasis_engine.learning.classifier import Atom, Classifier, Question, Shape
from oasis_engine.learning.learner import learn
from tests.support import finish

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=120)
T = None
PRICE = 2
rows = st.lists(
    st.tuples(*[st.one_of(st.integers(-2, 2), st.sampled_from([T, 0, 1]))] * 2), min_size=1, max_size=3
)
shapes = st.builds(Shape, st.integers(1, 3), st.integers(1, 3), st.integers(1, 2), st.just(5))


def learned(positives, negatives, shape):
    return finish(learn(Question(positives, negatives, [PRICE] * len(positives[0]), shape)))


def label(classifier, row):
    def holds(atom):
        return sum(w * x for w, x in zip(atom.weights, row, strict=True)) >= atom.bound

    return all(any(map(holds, clause)) for clause in classifier.clauses) != classifier.negated


def separates(classifier, positives, negatives):
    return all(
        label(classifier, complete) == truth
        for truth, examples in ((True, positives), (False, negatives))
        for row in examples
        for complete in itertools.product(*[(-1000, -1, 0, 1, 1000) if x is T else (x,) for x in row])
    )


def cost(classifier):
    columns = list(zip(*(atom.weights for clause in classifier.clauses for atom in clause), strict=True))
    return sum(sum(map(abs, column)) + PRICE * any(column) for column in columns)


@seeded
@given(rows, rows, shapes | st.just(Shape(weight=2, bounds=5, equality=True)))
def test_an_answer_separates_every_completion(positives, negatives, shape):
    classifier = learned(positives, negatives, shape)
    assert classifier is None or separates(classifier, positives, negatives)


@seeded
@given(rows, rows, st.sampled_from([(1, 1), (1, 2), (2, 1)]))
def test_brute_force_finds_nothing_cheaper(positives, negatives, size):
    conjuncts, disjuncts = size
    atoms = [Atom((a, b), bound) for a in (-1, 0, 1) for b in (-1, 0, 1) for bound in range(-2, 3)]
    candidates = map(
        Classifier, itertools.product(itertools.product(atoms, repeat=disjuncts), repeat=conjuncts)
    )
    costs = [
        cost(each)
        for each in candidates
        if all(each.decides(row, True) for row in positives)
        and all(each.decides(row, False) for row in negatives)
    ]
    classifier = learned(positives, negatives, Shape(conjuncts, disjuncts, bounds=2))
    assert (classifier and cost(classifier)) == min(costs, default=None)


# The paper's tables, over i, j, k, n and y.
POSITIVES = [(0, 0, 0, 0, T), (2, 3, 0, 1, 2)]
NEGATIVES = [(1, -1, 0, 0, -1), (6, 4, 0, 5, 15)]


def test_table_1_gives_a_classifier_as_cheap_as_i_at_most_j():
    classifier = learned(POSITIVES, NEGATIVES, Shape())
    assert separates(classifier, POSITIVES, NEGATIVES)
    assert cost(classifier) == cost(Classifier(((Atom((-1, 1, 0, 0, 0), 0),),)))


def test_table_2_brings_in_k_and_never_y():
    negatives = [*NEGATIVES, (0, 0, -2, -1, 0), (2, 3, -3, 1, 0)]
    [[atom]] = learned(POSITIVES, negatives, Shape()).clauses
    *_, k, _, y = atom.weights
    assert (k, y, len(atom.support)) == (1, 0, 3)


def test_table_3_gives_one_small_feature_for_each_conflict():
    conflicts = [
        ([(1, 1, 742, 0), (0, 0, 0, 859)], [(-2, -2, 0, -2), (-3, -3, 1, -3)], 1),
        ([(0, 0, 21, 0), (1, 1, 115, 38), (5, 15, 0, 5)], [(5, 0, 1, 4), (6, 1, 0, 4)], 2),
        ([(0, 0, 21, 0), (1, 1, 115, 38)], [(373, 374, -3, 372)], 1),
    ]
    for positives, negatives, variables in conflicts:
        classifier = learned(positives, negatives, Shape())
        assert separates(classifier, positives, negatives)
        assert cost(classifier) == variables * (1 + PRICE)


def test_table_4_puts_no_weight_on_a_dont_care():
    assert learned([(0, 0)], [(-1, T)], Shape()).clauses == ((Atom((1, 0), 0),),)


def test_an_equality_by_flipped_labels():
    classifier = learned([(0, 1), (1, 3), (4, 9)], [(1, 2), (1, 4)], Shape(weight=2, equality=True))
    assert [label(classifier, (10, y)) for y in (20, 21, 22)] == [False, True, False]


def test_states_past_64_bits_stay_away_from_the_solver():
    positives, negatives = [(10**30, 1)], [(10**30, -1)]
    assert separates(learned(positives, negatives, Shape()), positives, negatives)
