# A shuttle of the fleet, and the operator's latest commands for it.

string shuttle      # Its name
Cell cell           # Where it was placed: by the garage file, by joining or by the operator
uint64 placed       # Grows each time that it is placed
uint64 restored     # Grows each time that the operator returns it to service
string vehicle      # Empty if it carries none
bool has_departure  # Whether `departure` is known
float64 departure   # When the vehicle is expected to leave, in seconds since 1970
uint32 rank         # The vehicle's place in the garage file's departure order, from 1, or else 0
uint64 seen_report  # The serial of the newest report when the operator last located it, or else 0
