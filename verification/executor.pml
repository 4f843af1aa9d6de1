/* One shuttle's executor (shuttle/executor.py, route_follower.py and movement_authority.py). */

typedef Executor {
    /* Three bits for each epoch: the furthest pose that it has told its peers of. A peer may act
     * on that for ever, which covers every loss, delay and repeat between executors. */
    int told;
    byte epoch = NEWEST;
    byte end = NOWHERE;
    byte after[2];
    unsigned placed : 2; /* In its journal, with the anchor. */
    bit is_off;
    bit is_lost;         /* Its odometry has no anchor. */
    bit has_answered = 1;
    bit has_forfeited
}

Executor executor[3];

#define E executor[s]
#define FIELD(epoch) (7 << 3 * (epoch)) /* Of `told`. */
#define HAS_MOVES(s) (executor[s].end != NOWHERE)
#define ANSWERED(s) (executor[s].has_answered -> executor[s].epoch : 0)

/* Whether a route makes it drop its moves. */
#define IS_NEWS(route) (!E.is_off && route.session != 0 && \
    (route.session != NEWEST -> HAS_MOVES(s) : route.epoch != E.epoch))

/* RouteFollower.take, which leaves out the moves that are done. */
inline take_moves(which, given) {
    executor[which].end = (at[which] == 2 * given.end -> NOWHERE : given.end);
    executor[which].after[0] = (at[which] < 2 -> given.after[0] : 0);
    executor[which].after[1] = (at[which] < 4 -> given.after[1] : 0)
}

inline drop_moves(s) {
    E.has_answered = 0; E.end = NOWHERE; E.after[0] = 0; E.after[1] = 0
}

inline tell_peers(s) {
    E.told = E.told & ~FIELD(E.epoch) | at[s] << 3 * E.epoch
}

hidden byte anchor_is_true;

/* Executor.on_route and _answer_if_at_rest. To brake slowly is the same as to hear late. */
inline on_route(s, given) {
    if
    :: given.session != NEWEST -> drop_moves(s); E.has_forfeited = 1
    :: else ->
        if
        :: given.placed > E.placed ->
            anchor_is_true = at[s] == 2 * given.cell;
            assert(anchor_is_true);
            E.placed = given.placed; E.is_lost = 0
        :: else
        fi;
        E.epoch = given.epoch; E.has_forfeited = 0; E.has_answered = !E.is_lost;
        take_moves(s, given); tell_peers(s)
    fi
}

/* authority(): the predecessor must be out of the cell. If it leaves the same way, it may be
 * followed half way in as soon as it is half way out. */
#ifdef NO_TURN_RULE
#define MAY_FOLLOW true
#else
#define MAY_FOLLOW SAME_WAY(BEFORE)
#endif
#define BEFORE E.after[at[s] / 2]
#define ALLOWS(pose) ((pose) + (MAY_FOLLOW && at[s] % 2 == 0) >= 2 * NUMBER(BEFORE))

#define CAN_DRIVE (E.has_answered && HAS_MOVES(s))
#define NEWS_ALLOWS \
    (BEFORE == 0 || IS_OF(ANSWERED(WHO(BEFORE)), EPOCH(BEFORE)) && ALLOWS(at[WHO(BEFORE)]))
#define OLD_NEWS_ALLOWS ALLOWS(executor[WHO(BEFORE)].told >> 3 * EPOCH(BEFORE) & 7)

/* Half a cell. Only a shuttle that settles goes backward. */
inline drive(s) {
    BEFORE = (at[s] % 2 -> 0 : BEFORE);
    at[s] = (at[s] < 2 * E.end -> at[s] + 1 : at[s] - 1);
    E.end = (at[s] == 2 * E.end -> NOWHERE : E.end);
    tell_peers(s)
}

inline write_progress(s, copy) {
    copy.session = NEWEST; copy.epoch = ANSWERED(s); copy.pose = at[s]
}

/* It dies wherever it is. Only its journal is left. */
inline switch_off(s) {
    drop_moves(s); E.epoch = 0; E.has_forfeited = 0; E.is_off = 1
}

/* It draws a new session, so all that have been are one older. */
inline switch_on(s) {
    E.is_off = 0;
    grow_older(track[s].route.session, true);
    grow_older(late_route.session, late_to == s);
    grow_older(late_progress.session, late_from == s)
}

/* Forget what no route can ask about any more, so that equal situations are equal states. */
#define ASKS(p) (WHO(p) == t -> FIELD(EPOCH(p)) : 0)
#define ASKED_IN(route) (ASKS(route.after[0]) | ASKS(route.after[1]))
#define ASKED_ABOUT \
    (ASKED_IN(late_route) | ASKED_IN(executor[0]) | ASKED_IN(executor[1]) | ASKED_IN(executor[2]))

inline forget_old_news() {
    for (t : 0 .. 2) { executor[t].told = executor[t].told & (FIELD(NEWEST) | ASKED_ABOUT) }
}
