# What a request needs of the planner next.

uint8 KIND_BRING=0
uint8 KIND_STOW=1

string id       # That of its request
uint8 kind      # One of KIND_*
string shuttle  # Empty: any shuttle that carries no vehicle
bool has_port   # False: any port
Cell port       # Where to bring the shuttle
