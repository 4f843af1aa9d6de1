# The floor and its geometry, as the manager's garage file gives them.

uint8 DRIVE_HOLONOMIC=0
uint8 DRIVE_DIFFERENTIAL=1

string site              # Digest of the floor and the shuttles' limits. All nodes must agree on it
uint32 rows              # Cells
uint32 cols              # Cells
Cell[] ports             # P1, P2, ... in this order
Cell[] blocked           # Pillars
float64 pitch_x          # Metres from column to column
float64 pitch_y          # Metres from row to row
float64 footprint_x      # Metres, of a shuttle with its load at yaw 0
float64 footprint_y      # Metres
float64 max_speed        # Metres a second
float64 max_accel        # Metres a second squared
uint8 drive              # One of DRIVE_*
float64 command_timeout  # Seconds without a command after which a base brakes by itself
float64 lag              # The longest delay, in seconds, from measuring a pose to the base's response
float64 pose_error       # The most metres by which a reported pose is wrong
float64 min_speed        # Metres a second below which a base ignores a command
float64 min_turn_rate    # Radians a second below which a base does not turn
bool reverse true        # Whether a base will drive backwards
uint32 port_clearance    # Cells around a port with a driver, within which nothing moves
