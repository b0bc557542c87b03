"""The costs of a path, in one place. They are like negative log-likelihoods. Lengths are in cells.

`training/search_costs.py` fits them to drawn crops, and prints the values that stand here. `resting_elsewhere` is set
by hand. A flight is a link over blank paper, where no ink is seen.
"""

from typing import NamedTuple


class Costs(NamedTuple):
    """The parameters of the search. They are a tuple so that compiled code can read them."""

    # Along the ink.
    misfit: float = 1.9
    """The cost of a disagreement in position or direction between two linked strokes, per unit of the network's error.
    """
    free_errors: float = 0.92
    """A disagreement of up to this many errors costs nothing."""
    place_slack: float = 0.11
    """This many cells are added to the network's error of position."""
    angle_slack: float = 0.022
    """This many radians are added to the network's error of direction."""
    faint: float = 0.43
    """The cost per cell, for each unit of a stroke's negative log-probability."""
    free_faintness: float = 0.21
    """A negative log-probability of up to this much costs nothing."""
    hole: float = 0.97
    """The cost per cell without a stroke, between two linked strokes."""
    unseen_turn: float = 2.2
    """The cost for each unit of a sharp turn's negative log-probability."""
    near_turn: float = 0.14
    """The cost per cell beside a sharp turn."""
    turn_slack: float = 0.2
    """This many cells are added to the error of a sharp turn's position."""
    broken_off: float = 3.9
    """The cost of turning or lifting where the stroke continues, as at a crossing. It applies on each side."""
    kink: float = 3.6
    """A poor link from one clear stroke to another gets an extra cost of this many times its own cost."""
    free_kink: float = 0.7
    """This much of a link's cost is exempt from `kink`."""
    run_doubt: float = 6.1
    """A run of continuing ink counts as this many cells shorter, for each unit of its links' cost."""
    free_run: float = 4.1
    """A stroke may seem to continue for this many cells past a true turn, at no cost."""

    # Leaving the ink, and coming back to it.
    unseen_lift: float = 0.68
    """The cost for each unit of the negative log-probability that the pen lifts or lands."""
    dead_end: float = 2.9
    """The cost of lifting or landing where a stroke stops although no lift is seen."""
    steep_dead_end: float = 1.2
    """The same cost for a steep stroke, which is faint and often lost."""
    hidden_end: float = 6.5
    """The cost of an end of a flight that is hidden under continuing ink."""
    unbroken: float = 12.0
    """The cost of leaving an unbroken stroke for blank paper."""

    # Over bare paper.
    flight: float = 2.0
    flight_per_column: float = 0.97
    clean_flight_per_column: float = 0.37
    """The cost per column of a flight from a seen lift to a seen landing, as over a time mark."""
    flight_per_row: float = 0.03
    gap_bend: float = 3.5
    """The cost per radian by which a flight over a gap departs from the arc between its two strokes."""
    gap_turn: float = 1.3
    """The cost per radian between the directions of those two strokes."""
    jump: float = 1.3
    """The cost of a jump to or from an offset mark."""
    jump_per_row: float = 0.053
    tip_bend: float = 2.0
    """The cost per radian by which the two flanks of a hidden tip differ."""
    tip_per_row: float = 0.1
    odd_flight: float = 8.2
    """The cost of a flight that is not a gap, a jump or a tip."""
    air_per_column: float = 1.7
    air_per_row: float = 0.25
    """The costs per column and per row where no ink is near, as in a lost part."""

    # Which line the ink belongs to.
    level_misfit: float = 0.29
    """The cost per cell, for each unit of error by which a stroke's rest level differs from the line's."""
    free_level_errors: float = 1.1
    """A difference of up to this many errors costs nothing."""
    slip: float = 0.35
    """The largest level misfit per cell where the two levels are close, as after a slip of the pen."""
    slip_cells: float = 13.0
    """The limit `slip` rises by 1 when the levels are this many cells apart.

    It grows with the square of the distance.
    """
    max_level_misfit: float = 1.5
    level_in_swing: float = 0.3
    """The share of the level misfit that counts on upright strokes and very large waves, which hide their level."""
    own_ink: float = 0.32
    """The reward per cell of ink that only this line can explain."""
    own_turn: float = 1.7
    """The reward for a sharp turn that only this line can explain."""
    max_reward: float = 4.5
    """The largest reward per column."""
    upright: float = 5.6
    """An upright stroke looks like a ruled line, so for its reward the network's probability is multiplied by this."""

    # Which level a click means.
    disowned: float = 26.0
    """The cost of a level, for each unit per cell that the clicked stroke would cost a line at that level."""
    max_disowned: float = 33.0
    """The largest cost that one click can add to a level."""
    hard_to_follow: float = 0.077
    """This fraction of the cost of a level's best path around the click is added to that level's cost."""
    resting_elsewhere: float = 15.0
    """The cost of a level whose line is seen at rest above or below the click, or is traced already."""
    change_of_level: float = 21.0
    """The cost of a change of rest level between two clicks."""

    motion: float = 0.79
    """The cost for each unit of negative log-likelihood by which a route fits the waves around it worse than another.
    """


FITTED = Costs()
