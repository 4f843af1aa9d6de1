# A request and its state. Times are seconds on the garage's clock, unless said otherwise.

uint8 KIND_PARK=0
uint8 KIND_RETRIEVE=1
uint8 KIND_SHUFFLE=2
uint8 KIND_LEAVE=3  # Brings a shuttle to a port, where it leaves the fleet

uint8 STATE_QUEUED=0
uint8 STATE_MOVING=1
uint8 STATE_WAITING=2  # At the port, for the driver
uint8 STATE_DONE=3
uint8 STATE_CANCELLED=4
uint8 STATE_FAILED=5

string id           # The client's `request_id`, or one that the manager made up
uint8 kind          # One of KIND_*
uint8 state         # One of STATE_*
string vehicle      # Empty for a shuffle, or for an empty shuttle that leaves
string asked_port   # The port that the client named, if any
string port         # Empty until one is chosen
string shuttle      # Empty until one is chosen
bool priority       # Whether it overtakes newer requests, and some older ones
bool confirmed      # Whether the driver is done
string method       # Of a shuffle: "column" or "rubik"
float64 progress    # Of a shuffle, from 0 to 1
string reason       # Why it waits, or how it ended
float64 requested   # When it was accepted
bool has_arrived    # Whether `arrived` is set
float64 arrived     # When the shuttle reached the port
bool has_ended      # Whether `ended` is set
float64 ended       # When it ended
bool has_eta        # Whether `eta` is known
float64 eta         # When the shuttle should reach the port or, once a parking is confirmed, a spot
bool has_departure  # Whether `departure` is known
float64 departure   # When a vehicle being parked is expected to leave, in seconds since 1970
