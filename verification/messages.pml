/* What the nodes tell each other (protocol/messages.py), and the network between them.
 *
 * Epochs and sessions are only ever compared. So each is stored as its age, which makes equal
 * situations equal states: NEWEST, 2 for the one before, and so on. 0 is none.
 * Likewise, a move's number is that of its target cell on the path.
 */

#define NEWEST 1
#define OLDEST 7 /* The search fails if a run needs more. */

/* Whether progress belongs to an epoch. Without epochs, any answer passes for the right one. */
#ifdef NO_EPOCHS
#define IS_OF(reported, epoch) ((reported) != 0)
#else
#define IS_OF(reported, epoch) ((reported) == (epoch))
#endif

/* A Predecessor, packed into a byte. 0 is none. */
#define PREDECESSOR(s, number, same_way) ((s) + 1 | (number) << 2 | (same_way) << 4 | NEWEST << 5)
#define WHO(p) (((p) & 3) - 1)
#define NUMBER(p) ((p) >> 2 & 3)
#define SAME_WAY(p) ((p) >> 4 & 1)
#define EPOCH(p) ((p) >> 5)

#define NOWHERE 3

typedef Route {
    byte session;
    byte epoch;
    byte end = NOWHERE; /* The cell to which its moves lead. */
    byte after[2];      /* after[k] is the predecessor of the move from cell k to the next. */
    byte placed;        /* Not 0 while the shuttle stands on `cell` as put down. */
    byte cell
}

typedef Progress {
    byte session;
    byte epoch; /* 0 until it has answered. */
    byte pose   /* Also tells which moves are done. */
}

/* A receiver may take its sender's present state at any time, or miss it for any time: that is
 * loss. Besides, a copy of a message may be kept back, and come at any later time. */
#define NOBODY 3
Route late_route;
Progress late_progress;
byte late_to = NOBODY, late_from = NOBODY;
bit is_overtaken; /* The planner has heard a greater serial of the late progress's session. */

hidden byte i, t, u; /* Scratch, and so no part of a state. */
hidden int cells;

inline copy_route(copy, given) {
    copy.session = given.session; copy.epoch = given.epoch; copy.end = given.end;
    copy.after[0] = given.after[0]; copy.after[1] = given.after[1];
    copy.placed = given.placed; copy.cell = given.cell
}

inline drop_late_message() {
    late_to = NOBODY; late_from = NOBODY; is_overtaken = 0;
    late_route.session = 0; late_route.epoch = 0; late_route.end = NOWHERE;
    late_route.after[0] = 0; late_route.after[1] = 0; late_route.placed = 0; late_route.cell = 0;
    late_progress.session = 0; late_progress.epoch = 0; late_progress.pose = 0
}

inline grow_older(age, condition) {
    age = age + (age != 0 && condition)
}
