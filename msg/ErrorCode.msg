# The values of every `error_code`.

uint16 OK=0
uint16 BAD_REQUEST=1        # A field is empty, too long or malformed
uint16 UNKNOWN_VEHICLE=2
uint16 DUPLICATE_VEHICLE=3
uint16 UNKNOWN_PORT=4
uint16 GARAGE_FULL=5
uint16 ALREADY_REQUESTED=6
uint16 UNKNOWN_REQUEST=7
uint16 WRONG_STATE=8        # The present state of the request, shuttle or garage does not allow it
uint16 UNKNOWN_SHUTTLE=9
uint16 DUPLICATE_SHUTTLE=10
uint16 PORT_UNAVAILABLE=11  # The port or cell is closed or taken
uint16 TOO_MANY_REQUESTS=12
uint16 JOURNAL_FAILED=13    # The manager cannot write its journal
uint16 NO_PLAN=14           # A shuffle was accepted, and then failed
uint16 INTERNAL=15          # A defect of the garage; the manager's log has the details
