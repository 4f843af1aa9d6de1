/* The order of visits and the recall handshake, for SPIN. See docs/reference/model-check.md.
 *
 * A step is atomic, and possible only if it changes something. So all shuttles finish if no run
 * goes on for ever, and if until they have, there is always a step that needs no fault.
 */

byte faults;  /* How many more restarts, and recalls for any other reason, there may be. */
byte delays;  /* How many more routes or progress messages may come late or again. */
byte locates; /* How many more times the operator may locate a shuttle unasked. */

#include "floor.pml"
#include "messages.pml"
#include "executor.pml"
#include "manager.pml"
#include "planner.pml"

hidden Progress progress;

/* The operator uses a cell that the shuttle stands over, if nothing is there or may be coming. */
#define BEHIND (at[s] / 2)
#define AHEAD ((at[s] + 1) / 2)
#define MAY_PUT_ON(k) (at[s] % 2 == 0 || !(ONLY(s, k) & OTHERS(REALLY_UNDER, s)) && \
    !ANY_PENDING && !HAS_MOVES(0) && !HAS_MOVES(1) && !HAS_MOVES(2) && late_to == NOBODY)
#define SAYS_TOO_LATE (T.is_misplaced && (T.has_answered || E.is_lost) && !LOCATE_IS_ON_ITS_WAY(s))

#define ANY(is_so) (is_so(0) || is_so(1) || is_so(2))
#define TOUCHES_NEXT(s) TOUCH(s, ((s) + 1) % 3)
#define IS_OUTSIDE(s) (REALLY_UNDER(s) & ~CELLS(s))
#define SHARES(s) \
    (OCCUPIED(s) & OTHERS(OCCUPIED, s) || !is_recalling && ENTERED(s) & OTHERS(HELD, s))
#define IS_UNFINISHED(s) (at[s] != 2 * GOAL(s) || HELD(s) || track[s].first != GOAL(s))

/* Always false: they name the promise in the message of a failed assertion. */
hidden byte no_contact, each_is_within_its_cells, no_cell_is_shared, all_finish;

/* Can move only in a state that breaks a promise. */
proctype promises() {
end:
    if
    :: ANY(TOUCHES_NEXT) -> assert(no_contact)
    :: ANY(IS_OUTSIDE) -> assert(each_is_within_its_cells)
    :: ANY(SHARES) -> assert(no_cell_is_shared)
    :: ANY(IS_UNFINISHED) && !(false
#define STEP(words, when, what) || (when)
#define s 0
#include "steps.pml"
#undef s
#define s 1
#include "steps.pml"
#undef s
#define s 2
#include "steps.pml"
#undef s
#undef STEP
       ) -> assert(all_finish)
    fi
}

/* Leaves out states that can show nothing new. */
inline tidy_up() {
    for (t : 0 .. 2) {
        /* With no fault left, a restarted planner's first progress from an executor is always this. */
        if
        :: !track[t].route.session && !executor[t].is_off && !faults && !delays && late_from != t ->
            track[t].route.session = NEWEST
        :: else
        fi;
        /* Further moves of an epoch come at once: to get them late is the same as to drive late. */
        if
        :: track[t].route.session == NEWEST && executor[t].epoch == NEWEST &&
           !executor[t].has_forfeited -> take_moves(t, track[t].route)
        :: else
        fi
    }
    /* Only a restart could make the planner take progress that has been overtaken. */
    if
    :: is_overtaken && !faults && late_progress.session == NEWEST && !executor[late_from].is_off ->
        drop_late_message()
    :: else
    fi;
    forget_old_news(); forget_old_beliefs()
}

#define STEP(words, when, what) :: d_step { (when) -> \
    printf(words, s); what; if :: recalled -> recall() :: else fi; tidy_up(); \
    printf(": poses %d %d %d\n", at[0], at[1], at[2]) }
#define MAY_DELAY (delays && late_to == NOBODY && late_from == NOBODY)
#define MAY_LOCATE (locates && M.is_shown_out && E.is_off)

/* All that can happen to shuttle `s`, at any node. The label makes any endless run an error. */
proctype steps(byte s) {
accept: end:
    do
#include "steps.pml"

    STEP("executor %d dies", faults && !E.is_off, faults--; switch_off(s))
    STEP("the planner recalls shuttle %d", faults, faults--; recalled = 1 << s)
    STEP("the planner restarts (choice %d)", faults && s == 0, faults--; restart_planner())
    STEP("the manager restarts, and forgets its report of shuttle %d", faults && M.is_shown_out,
        faults--; forget_report())

    STEP("shuttle %d drives on old news", CAN_DRIVE && !NEWS_ALLOWS && OLD_NEWS_ALLOWS, drive(s))
    STEP("a route to executor %d is kept back", MAY_DELAY && IS_NEWS(T.route),
        delays--; late_to = s; copy_route(late_route, T.route))
    STEP("progress of executor %d is kept back", MAY_DELAY && !E.is_off,
        delays--; late_from = s; write_progress(s, late_progress))
    STEP("executor %d gets the late route", late_to == s && IS_NEWS(late_route),
        on_route(s, late_route); drop_late_message())
    STEP("the planner hears the late progress of executor %d",
        late_from == s && !(is_overtaken && late_progress.session == T.route.session),
        hear(s, late_progress); drop_late_message())

    STEP("the manager gets a report that shows shuttle %d out of service",
        locates && !M.is_shown_out && E.is_off, M.is_shown_out = 1)
    STEP("the operator locates shuttle %d", MAY_LOCATE && MAY_PUT_ON(BEHIND),
        locates--; locate(s, BEHIND))
    STEP("the operator locates shuttle %d", MAY_LOCATE && MAY_PUT_ON(AHEAD),
        locates--; locate(s, AHEAD))
    od
}

#define BOUNDS(floor, most_faults, most_delays, most_locates) \
    :: layout = floor; faults = most_faults; delays = most_delays; locates = most_locates

init {
    atomic {
        if
        BOUNDS(CROSSING, 1, 0, 1)
#ifndef QUICK
        BOUNDS(CROSSING, 1, 1, 0)
        BOUNDS(CONVOY, 2, 0, 0)
        BOUNDS(CONVOY, 1, 0, 1)
        BOUNDS(CORNER, 2, 0, 1)
        BOUNDS(CORNER, 2, 1, 0)
#endif
        fi;
        track[0].route.session = NEWEST; track[0].route.epoch = NEWEST;
        track[1].route.session = NEWEST; track[1].route.epoch = NEWEST;
        track[2].route.session = NEWEST; track[2].route.epoch = NEWEST;
        run steps(0); run steps(1); run steps(2); run promises()
    }
}
