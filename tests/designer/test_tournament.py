"""The tournament: which family gets each round."""

from collections import Counter

from keypiece.designer.round_values import Outcome, Snapshot
from keypiece.designer.tournament import Tournament


def play(tournament, rounds, score):
    """How many rounds each family got."""
    given = Counter()
    for _ in range(rounds):
        turn = tournament.take(4)
        given[turn.family.number] += 1
        tournament.absorb(turn, Outcome(Snapshot(b"\0\1", score(turn.family.number))))
    return given


def test_the_best_family_gets_the_most_rounds_and_is_never_put_out():
    tournament = Tournament()
    given = play(tournament, 2000, lambda number: 30 if number == 7 else number % 10)
    assert given.most_common(1)[0][0] == 7
    assert given[7] > 500
    assert 7 in [family.number for family in tournament.families]


def test_new_families_keep_coming_and_few_are_kept():
    tournament = Tournament()
    play(tournament, 2000, lambda number: number % 10)
    assert tournament.founded > 50
    assert len(tournament.families) < 10


def test_many_workers_get_rounds_of_different_young_families():
    tournament = Tournament()
    assert len({tournament.take(4).family.number for _ in range(20)}) == 20


def test_the_outcome_of_a_family_that_is_out_is_ignored():
    tournament = Tournament()
    turn = tournament.take(4)
    tournament.drop(turn.family.number)
    tournament.absorb(turn, Outcome(Snapshot(b"\0\1", 5.0)))
    assert tournament.families == []


def test_a_start_that_is_of_no_use_is_given_up():
    tournament = Tournament(start=b"\0\1")
    tournament.absorb(tournament.take(4), Outcome(None))
    assert tournament.start is None
    assert tournament.families == []


def test_without_a_contest_each_chain_goes_on_from_its_last_round():
    tournament = Tournament()
    turns = [tournament.take_alone() for _ in range(2)]
    for lap in range(20):
        for number, turn in enumerate(turns):
            tournament.absorb(turn, Outcome(Snapshot(bytes([number, lap]), -lap)))
        turns = [tournament.take_alone() for _ in range(2)]
    assert [turn.start.owners for turn in turns] == [bytes([0, 19]), bytes([1, 19])]
