# A pose on the floor, in the frame `map`.

float64 x    # Metres
float64 y    # Metres
float64 yaw  # Radians
