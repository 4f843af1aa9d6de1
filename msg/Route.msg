# A shuttle's released moves that are not yet known to be finished.

string shuttle     # Whose route it is
uint64 serial      # Only grows, across restarts too
string site        # Digest of the floor and the shuttles' limits. All nodes must agree on it
uint64 session     # The session of the only executor that may follow it
uint64 epoch       # A new one recalls all earlier moves: the executor brakes and acknowledges
Cell cell          # Where the planner believes the shuttle to stand
uint64 placed      # Not 0 while it still stands on `cell` as placed: odometry may be anchored there
uint64 restored    # Grows each time that the operator returns it to service
RouteMove[] moves  # In order
