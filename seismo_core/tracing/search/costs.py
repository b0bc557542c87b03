"""The costs of a path, in one place. They are like negative log-likelihoods. Lengths are in cells.

`training/search_costs.py` fits them to drawn crops, and prints the values that stand here. `resting_elsewhere` is set
by hand.
"""

from typing import NamedTuple


class Costs(NamedTuple):
    """It is a tuple so that compiled code can read it."""

    # Along the ink.
    misfit: float = 1.9
    """For each of the network's errors by which two linked strokes disagree in place or direction."""
    free_errors: float = 0.92
    """So many errors cost nothing."""
    place_slack: float = 0.11
    """Cells that are added to the network's error of place."""
    angle_slack: float = 0.022
    """Radians that are added to its error of direction."""
    faint: float = 0.43
    """Per cell, for each unit of a stroke's negative log chance."""
    free_faintness: float = 0.21
    """So much of a negative log chance costs nothing."""
    hole: float = 0.97
    """Per cell without a stroke, between two that are linked."""
    unseen_turn: float = 2.2
    """For each unit of a sharp turn's negative log chance."""
    near_turn: float = 0.14
    """Per cell beside a sharp turn."""
    turn_slack: float = 0.2
    """Cells that are added to the error of a sharp turn's place."""
    broken_off: float = 3.9
    """For turning or lifting where the stroke runs on, as at a crossing. It is paid on each side."""
    kink: float = 3.6
    """A poor link from one clear stroke to another costs so many times more."""
    free_kink: float = 0.7
    """So much of its cost does not count for that."""
    run_doubt: float = 6.1
    """Cells by which such a run counts as shorter, for each unit of its cost."""
    free_run: float = 4.1
    """Cells that a stroke may seem to run on past a true turn."""

    # Leaving the ink, and coming back to it.
    unseen_lift: float = 0.68
    """For each unit of the negative log chance that the pen lifts or lands."""
    dead_end: float = 2.9
    """Where a stroke stops although no lift is seen."""
    steep_dead_end: float = 1.2
    """The same for a steep stroke, which is faint and often lost."""
    hidden_end: float = 6.5
    """Where one end of a flight is hidden under ink that goes on."""
    unbroken: float = 12.0
    """For leaving an unbroken stroke for the air."""

    # Over bare paper.
    flight: float = 2.0
    flight_per_column: float = 0.97
    clean_flight_per_column: float = 0.37
    """From a lift to a landing, as over a time mark."""
    flight_per_row: float = 0.03
    gap_bend: float = 3.5
    """Per radian by which a flight over a gap leaves the arc between its two strokes."""
    gap_turn: float = 1.3
    """Per radian between those strokes."""
    jump: float = 1.3
    """To or from an offset mark."""
    jump_per_row: float = 0.053
    tip_bend: float = 2.0
    """Per radian by which the two flanks of a hidden tip differ."""
    tip_per_row: float = 0.1
    odd_flight: float = 8.2
    """For one that is no gap, jump or tip."""
    air_per_column: float = 1.7
    air_per_row: float = 0.25
    """Where no ink is near, as in a lost part."""

    # Whose ink it is.
    level_misfit: float = 0.29
    """Per cell, for each error by which a stroke seems to swing about another level than the line's."""
    free_level_errors: float = 1.1
    """So many errors cost nothing."""
    slip: float = 0.35
    """The most that this costs per cell where the two levels are close, as after a slip of the pen."""
    slip_cells: float = 13.0
    """The limit is 1 higher where the levels are so far apart, and grows with the square."""
    max_level_misfit: float = 1.5
    own_ink: float = 0.32
    """The reward per cell of ink that only this line can explain."""
    own_turn: float = 1.7
    """The reward for such a sharp turn."""
    max_reward: float = 2.9
    """Per column."""
    upright: float = 5.6
    """An upright stroke is rewarded as if its chance were so many times what the network says. It looks like ruling."""

    # Which level a click means.
    disowned: float = 26.0
    """Against a level, for each unit per cell that the clicked stroke would cost a line at that level."""
    max_disowned: float = 33.0
    """The most that one click can say against a level."""
    hard_to_follow: float = 0.077
    """The share that counts against a level of what its best path costs around the click."""
    resting_elsewhere: float = 15.0
    """Against a level whose line is seen at rest above or below the click, or is traced already."""
    change_of_level: float = 21.0
    """Between two clicks."""

    motion: float = 0.79
    """For each unit of negative log-likelihood by which a route suits the swings around it worse than another."""


FITTED = Costs()
