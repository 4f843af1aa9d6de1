# Every key that a live garage's file could have.
version: 1
rows: 6
cols: 7
ports: [[0, 1], [0, 2], [0, 3], [0, 4], [0, 5]]
blocked: [[5, 5]]
pitch: [0.3, 0.4]
shuttle:
  footprint: [0.2, 0.25]
  max_speed: 0.15
  max_accel: 0.3
  drive: holonomic
  command_timeout: 0.2
  lag: 0.08
  pose_error: 0.008
parked:
  - [2, 1]
  - [2, 2]
  - {at: [2, 3], vehicle: "B-XY 123", shuttle: bot7}
  - [3, 2]
  - [4, 3]
  - [5, 1]
  - [5, 3]
  - [3, 4]
empty: [[2, 4], [4, 2], [4, 5]]
