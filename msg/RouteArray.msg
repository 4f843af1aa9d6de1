# From the planner: the routes that have changed, or have not been acknowledged.

Route[] routes  # At most one for each shuttle
