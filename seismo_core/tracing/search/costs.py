"""The costs of a path, in one place. They are like negative log-likelihoods. Lengths are in cells.

`training/search_costs.py` fits them to drawn crops, and prints the values that stand here.
"""

from typing import NamedTuple


class Costs(NamedTuple):
    """It is a tuple so that compiled code can read it."""

    # Along the ink.
    misfit: float = 1.6
    """For each of the network's errors by which two linked strokes disagree in place or direction."""
    free_errors: float = 0.9
    """So many errors cost nothing."""
    place_slack: float = 0.1
    """Cells that are added to the network's error of place."""
    angle_slack: float = 0.02
    """Radians that are added to its error of direction."""
    faint: float = 0.4
    """Per cell, for each unit of a stroke's negative log chance."""
    free_faintness: float = 0.25
    """So much of a negative log chance costs nothing."""
    hole: float = 1.1
    """Per cell without a stroke, between two that are linked."""
    unseen_turn: float = 1.6
    """For each unit of a sharp turn's negative log chance."""
    near_turn: float = 0.15
    """Per cell beside a sharp turn."""
    turn_slack: float = 0.2
    """Cells that are added to the error of a sharp turn's place."""

    # Leaving the ink, and coming back to it.
    unseen_lift: float = 0.8
    """For each unit of the negative log chance that the pen lifts or lands."""
    dead_end: float = 3.5
    """Where a stroke stops although no lift is seen."""
    steep_dead_end: float = 1.5
    """The same for a steep stroke, which is faint and often lost."""
    hidden_end: float = 7.0
    """Where one end of a flight is hidden under ink that goes on."""
    unbroken: float = 12.0
    """For leaving an unbroken stroke for the air."""

    # Over bare paper.
    flight: float = 1.5
    flight_per_column: float = 1.0
    clean_flight_per_column: float = 0.4
    """From a lift to a landing, as over a time mark."""
    flight_per_row: float = 0.03
    gap_bend: float = 3.0
    """Per radian by which a flight over a gap leaves the arc between its two strokes."""
    gap_turn: float = 1.2
    """Per radian between those strokes."""
    jump: float = 1.0
    """To or from an offset mark."""
    jump_per_row: float = 0.04
    tip_bend: float = 2.5
    """Per radian by which the two flanks of a hidden tip differ."""
    tip_per_row: float = 0.1
    odd_flight: float = 10.0
    """For one that is no gap, jump or tip."""
    air_per_column: float = 1.8
    air_per_row: float = 0.25
    """Where no ink is near, as in a lost part."""

    # Whose ink it is.
    astray: float = 0.3
    """Per cell, for each error by which a stroke seems to swing about another level than the line's."""
    free_astray: float = 1.2
    """So many errors cost nothing."""
    slip: float = 0.3
    """The most that this costs per cell where the two levels are close, as after a slip of the pen."""
    slip_cells: float = 12.0
    """The limit is 1 higher where the levels are so far apart, and grows with the square."""
    max_astray: float = 1.8
    own_ink: float = 0.35
    """Earned per cell of ink that only this line can explain."""
    own_turn: float = 2.0
    """Earned for such a sharp turn."""
    max_earning: float = 2.0
    """Per column."""
    upright: float = 5.0
    """An upright stroke earns as if its chance were so many times what the network says. It looks like ruling."""


FITTED = Costs()
