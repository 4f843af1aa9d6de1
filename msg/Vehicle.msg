# A vehicle in the garage.

string id           # Text in any script, such as a number plate
string shuttle      # The shuttle that carries it
Cell cell           # Where that stands
bool has_departure  # Whether `departure` is known
float64 departure   # When it is expected to leave, in seconds since 1970
