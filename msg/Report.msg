# From the planner: the state of the tasks and the shuttles.

uint64 serial             # Only grows, across restarts too
TaskReport[] tasks        # Those of the newest orders
ShuttleReport[] shuttles  # The whole fleet
string[] warnings         # What the operator should look into
