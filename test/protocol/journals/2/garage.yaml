# A table-top testbed: 6 x 6 cells of 0.3 m, with small holonomic robots.
# Twelve of the 16 spots hold a vehicle, and an empty shuttle stands on each of the others.
version: 1
rows: 6
cols: 6
pitch: [0.3, 0.3]
shuttle: {footprint: [0.2, 0.2], max_speed: 0.15, max_accel: 0.3, drive: holonomic}
parked: [  # car1 to car12, in departure order
  [4, 2], [2, 4], [5, 3], [3, 1], [2, 2], [5, 1],
  [3, 3], [4, 4], [2, 1], [5, 4], [3, 2], [4, 3],
]
