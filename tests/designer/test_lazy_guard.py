"""Which rounds pay for the turn guard."""

from keypiece.designer.lazy_guard import LazyGuard
from keypiece.designer.round_values import Outcome, Snapshot


def at(level, holds):
    return Snapshot(b"\0\1", level, 0, level, holds)


def guarded_rounds(guard, start):
    return sum(guard.applies(start, False) for _ in range(100))


def settled(level):
    guard = LazyGuard()
    guard.note(Outcome(at(level, True)))
    assert 0 < guarded_rounds(guard, at(level, True)) < 5
    return guard


def test_rounds_near_a_partition_that_held_go_by_slides_alone():
    assert guarded_rounds(settled(20), at(22, None)) == 0


def test_a_result_a_shortcut_and_a_long_lead_are_always_checked():
    guard = settled(20)
    assert guard.applies(at(21, None), True)
    assert guarded_rounds(guard, at(20, False)) == 100
    assert guarded_rounds(guard, at(30, None)) == 100


def test_failures_keep_the_guard_on_for_longer():
    guard = settled(20)
    for _ in range(10):
        guard.note(Outcome(at(25, False)))
    assert 10 <= guarded_rounds(guard, at(20, True)) < 100
