# One released move, from a cell to its neighbour.

uint8 DIRECTION_UP=0
uint8 DIRECTION_DOWN=1
uint8 DIRECTION_LEFT=2
uint8 DIRECTION_RIGHT=3

uint64 number            # Counts from 1 in each epoch
Cell origin              # Where it starts
uint8 direction          # One of DIRECTION_*
bool has_predecessor     # False: the cell ahead is free
Predecessor predecessor  # What it waits for
