# From one executor node: the shuttles whose progress has changed, or all of them as a heartbeat.

string site          # Digest of the floor and the shuttles' limits. All nodes must agree on it
Progress[] progress  # At most one for each shuttle
