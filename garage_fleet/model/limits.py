"""The stated limits. Each lies well above real use; past one, input is refused at once."""

MIN_SIDE, MAX_SIDE = 3, 500
"""Rows, and columns, of a floor."""

MAX_ID_LENGTH = 64
"""Characters in the id of a vehicle, a shuttle or a request."""

MAX_OPEN_REQUESTS = 10_000
"""Requests that have not ended yet."""

MAX_GARAGE_BYTES = 16 * 2**20
"""The size of a garage file."""

MAX_PLAN_BYTES = 256 * 2**20
"""The size of a plan file. Long shuffles of large floors take a letter a vehicle and step."""

MAX_NESTING = 16
"""Lists and mappings within each other. A garage file needs four."""

MAX_VALUES = 2_000_000
"""Values in a garage file, with each alias counted as all that it stands for."""

MAX_STEP = 10**9
"""The last step that a trace may name."""

MEASURES = (1e-4, 1e4)
"""The least and the most of a length, speed or acceleration, in SI units."""
