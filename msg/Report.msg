# From the planner: how the tasks and the shuttles stand.

uint64 serial             # Only grows, across restarts too
TaskReport[] tasks        # Those of the newest orders
ShuttleReport[] shuttles  # The whole fleet
string[] warnings         # What the operator should look into
