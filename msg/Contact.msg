# Two things began to touch in a simulation.

float64 time    # Seconds on the simulated clock
string shuttle  # One of them
string other    # Another shuttle, "pillar" or "wall"
