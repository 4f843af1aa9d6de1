# What the planner must do next for a request: bring a shuttle to a port, or stow it on a spot.

uint8 KIND_BRING=0
uint8 KIND_STOW=1

string id       # The id of its request
uint8 kind      # One of KIND_*
string shuttle  # Empty: any shuttle that carries no vehicle
bool has_port   # False: any port
Cell port       # Where to bring the shuttle
