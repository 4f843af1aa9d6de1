# A cell of the floor. In the frame `map` its centre is x = col * pitch_x, y = -row * pitch_y.

int32 row  # From 0, at the top
int32 col  # From 0, at the left
