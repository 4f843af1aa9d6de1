"""The braking distance, solved for the speed from which a base still stops in time."""

import math


def stoppable_speed(distance: float, delay: float, braking: float) -> float:
    """Return the speed from which a base stops in `distance`, if it brakes after `delay` seconds.

    `braking` is the deceleration. The speed has the sign of `distance`. Angles work as well as
    lengths.
    """
    lost = braking * delay
    return math.copysign(math.sqrt(lost * lost + 2 * braking * abs(distance)) - lost, distance)
