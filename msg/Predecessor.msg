# The move that takes a cell's previous visitor out of it.

string shuttle  # The previous visitor
uint64 epoch    # The epoch of its route
uint64 number   # The number of its move
bool same_way   # True: it may be followed at a safe gap. False: it must be wholly out first
