"""Solves a puzzle for its page: by slides, and with as much of the search for turns as is quick."""

from dataclasses import replace

from keypiece.api.turn_options import turn_options
from keypiece.model.errors import warn
from keypiece.model.voxels import Puzzle
from keypiece.present.page import Json
from keypiece.present.page_puzzle import puzzle_data
from keypiece.puzzles.solve import solve
from keypiece.puzzles.turn_graph import turns_on_offer
from keypiece.puzzles.turns import solve_with_turns

_SEARCHED_STATES = 20_000
_OFFERED_STATES = 2000  # as many as the page's graph holds
_OFFERED_TURNS = 200  # checking them takes most of the time, and more on a finer grid


def solved_puzzle_data(puzzle: Puzzle, gap: float) -> Json:
    """What the page is given to show. A smooth puzzle turns as its real pieces do."""
    options = replace(turn_options(puzzle, gap), most_turn_states=_SEARCHED_STATES)
    by_slides = solve(puzzle)
    turning = solve_with_turns(puzzle, options, by_slides)
    if turning.status != "disassembles":
        warn(f"the puzzle is {turning.status}, so the page shows only the moves that were found")
    most_turns = _OFFERED_TURNS // (options.fine.scale if options.fine else 1)
    offers = turns_on_offer(puzzle, turning.plan, options, _OFFERED_STATES, most_turns)
    return puzzle_data(puzzle, by_slides, turning, offers)
