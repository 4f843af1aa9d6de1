"""The braking distance, solved for the speed from which a base still stops in time."""

import math


def stoppable_speed(distance: float, delay: float, braking: float) -> float:
    """Return the speed that covers `distance` if it holds for `delay`, and then brakes.

    Both have the same sign. It serves for angles as well as for lengths.
    """
    lost = braking * delay
    return math.copysign(math.sqrt(lost * lost + 2 * braking * abs(distance)) - lost, distance)
