"""A family's archive: which partition a round starts from, and what is kept."""

import math

from keypiece.designer.archive import Archive
from keypiece.designer.round_values import Outcome, Snapshot


def cell(number, score, holds=True):
    return Snapshot(bytes([number % 256]), score, number, round(score), holds)


def archive_of(*snapshots):
    archive = Archive()
    for snapshot in snapshots:
        archive.add(snapshot)
    return archive


def test_an_empty_archive_has_nowhere_to_start():
    assert Archive().visit() is None
    assert Archive().merit == -math.inf


def test_a_dead_end_wears_out_but_stays_the_most_visited():
    archive = archive_of(cell(1, 20), cell(2, 15), cell(3, 5))
    visited = [archive.visit().cell for _ in range(100)]
    assert visited[0] == 1
    assert visited.count(1) > visited.count(2) > visited.count(3) > 0


def test_a_cell_drifts_but_keeps_a_much_better_partition():
    archive, close = archive_of(cell(1, 20)), cell(1, 19.5)
    archive.add(close)
    archive.add(cell(1, 17))
    assert archive.ranked() == [close]


def test_a_round_that_stays_in_its_cell_replaces_its_start_and_keeps_the_visits():
    archive, lower = archive_of(cell(1, 20)), cell(1, 15)
    archive.absorb(archive.visit(), Outcome(lower))
    assert archive.ranked() == [lower]
    assert archive.visits == {1: 1}


def test_a_round_that_falls_leaves_its_start_to_go_back_to():
    archive = archive_of(cell(1, 20))
    archive.absorb(archive.visit(), Outcome(cell(2, 4), cell(3, 21)))
    assert [it.cell for it in archive.ranked()] == [3, 1, 2]


def test_a_partition_that_fails_its_check_no_longer_counts():
    archive = archive_of(cell(1, 20, holds=None), cell(2, 10))
    assert archive.merit == 20
    archive.absorb(archive.visit(), Outcome(cell(3, 17, holds=False)))
    assert archive.snapshots.keys() == {2, 3}
    assert archive.merit == 10


def test_it_is_bounded_and_forgets_the_lowest():
    archive = archive_of(*(cell(number, number) for number in range(2000)))
    assert len(archive.snapshots) < 500
    assert min(archive.snapshots) == 2000 - len(archive.snapshots)
