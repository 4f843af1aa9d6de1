# From one executor node: its shuttles that have news, or all of them as a heartbeat.

string site          # Digest of the sender's floor and shuttle limits, on which all nodes must agree
Progress[] progress  # At most one for each shuttle
