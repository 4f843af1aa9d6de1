"""The documented limits. Each is well above real use, and input beyond one is refused at once.

The limits on a planner's work or time end its search instead, and say so. The manual lists the
limits on its pages about the garage file and about writing a planner.
"""

MIN_SIDE, MAX_SIDE = 3, 500
"""Rows, and columns, of a floor."""

MAX_ID_LENGTH = 64
"""Characters in the id of a vehicle, a shuttle or a request."""

MAX_OPEN_REQUESTS = 10_000
"""Requests that have not ended yet."""

MAX_GARAGE_BYTES = 16 * 2**20
"""The size of a garage file."""

MAX_PLAN_BYTES = 2**30
"""The size of a plan file. Long shuffles of large floors take a letter a vehicle and step."""

MAX_PLAN_VALUES = 8_000_000
"""Values in a plan file. A vehicle has three, or up to seven in a trace."""

MAX_PLAN_MOVES = 25_000_000
"""Moves in a plan file."""

MAX_SHUFFLE_MOVES = 20_000_000
"""Moves of `garage-fleet shuffle`, as estimated before it plans."""

MAX_RENDERED_MOVES = 4_000_000
"""Moves in an animation."""

MAX_SIMULATION_WORK = 300_000_000
"""Units of work of `garage-fleet simulate`, as experiments/workload.py estimates them."""

MAX_WAVE_WORK = 50_000_000
"""Units of work for one plan of `wave` without a time limit. It then returns the best so far."""

MAX_ILP_CELLS = 5_000_000
"""The floor's cells times the retrievals, for the integer linear program (the planner `ilp`)."""

MAX_ILP_SECONDS = 300
"""The solver's time for a plan without a time limit. The best so far is then returned."""

MAX_PLUGIN_IMPORT_SECONDS = 30.0
"""The time to import a plug-in planner."""

MAX_PLUGIN_SECONDS = 60.0
"""A plug-in's time for a batch without a time limit. It is then killed."""

MAX_PLUGIN_OVERRUN = 10.0
"""Seconds by which a plug-in may exceed a time limit. An online plan without one gets only this."""

MAX_PLUGIN_IDLE_STEPS = 10_000
"""Steps of a plug-in's plan in which nothing moves. Each takes space in the plan file."""

MAX_LIVE_SHUTTLES = 30_000
"""Shuttles in the garage file of any node."""

MAX_CONNECTED_SHUTTLES = 1_500
"""Shuttles whose bases one process connects to, as in `up`. Each has ROS topics of its own."""

MAX_WORLD_MODELS = 50_000
"""Shuttles and pillars in a Gazebo world."""

MAX_NESTING = 16
"""Lists and mappings within each other. A garage file needs four."""

MAX_VALUES = 2_000_000
"""Values in a garage file. A YAML alias counts as all the values that it stands for."""

MAX_STEP = 10**9
"""The last step that a trace may name."""

MEASURES = (1e-4, 1e4)
"""The least and the most of a length, speed or acceleration, in SI units."""
