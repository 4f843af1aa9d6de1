/* The planner (traffic/reservations.py, shuttle_state.py, executor_link.py and recall/).
 *
 * A Track is a TrackedShuttle. Its TrackState is IN_PLAN while `holds` is empty. Otherwise it is
 * RECALLED until `has_answered`, then ANSWERED, and SETTLING while it has a move.
 */

typedef Track {
    Route route;         /* What it would be sent now. Session 0: it has not been heard. */
    byte first, final;   /* The trail is this stretch of the path. */
    byte order[3];       /* Of the visits in the trail. */
    short holds, believed;
    unsigned rest : 3;   /* 1 more than the pose that it answered from, or 0. */
    unsigned placed : 2;
    bit has_answered = 1;
    bit is_misplaced
}

Track track[3];
bit is_recalling;

#define T track[s]
#define PENDING(s) (track[s].route.end != NOWHERE)
#define ANY_PENDING (PENDING(0) || PENDING(1) || PENDING(2))
#define SETTLING(s) (track[s].holds && PENDING(s))
#define LOCATE_IS_ON_ITS_WAY(s) (member[s].placed > track[s].placed)

/* Sets of cells. */
#define TRAIL(s) (ONLY(s, track[s].first) | ONLY(s, track[s].final) | \
    ONLY(s, (track[s].first + track[s].final) / 2))
#define HELD(s) track[s].holds
#define CELLS(s) (HELD(s) -> HELD(s) : TRAIL(s))
#define DRIVEN(s) (HELD(s) -> 0 : TRAIL(s))
#define OCCUPIED(s) (HELD(s) -> 0 : ONLY(s, track[s].final))
#define FROZEN(s) (track[s].is_misplaced -> HELD(s) : 0)
#define ENTERED(s) (!PENDING(s) -> 0 : \
    (HELD(s) -> ONLY(s, track[s].route.end) : TRAIL(s) & ~ONLY(s, track[s].first)))

hidden byte recalled; /* A bit for each shuttle that `recall` is to take. */
hidden byte is_late, agrees, low, high, place, near, far, shared;
hidden int before;

inline note_driving(which) {
    member[which].driven_since_report = member[which].is_shown_out;
    member[which].driven_since_locate = LOCATE_IS_ON_ITS_WAY(which)
}

inline set_trail(which, k) {
    track[which].first = k; track[which].final = track[which].first;
    track[which].order[0] = 0; track[which].order[1] = 0; track[which].order[2] = 0
}

/* Track t gets a new epoch. The others grow older, up to the first age that is not in use. */
hidden byte unused;

inline predecessors_grow_older(given) {
    for (i : 0 .. 1) {
        given.after[i] = given.after[i] +
            ((WHO(given.after[i]) == t && EPOCH(given.after[i]) < unused) << 5)
    }
}

inline new_epoch() {
    cells = ASKED_ABOUT | FIELD(executor[t].epoch) |
        (late_to == t -> FIELD(late_route.epoch) : 0) |
        (late_from == t -> FIELD(late_progress.epoch) : 0);
    for (unused : NEWEST .. OLDEST) { if :: !(cells & FIELD(unused)) -> break :: else fi }
    assert(unused <= OLDEST);
    executor[t].told = executor[t].told >> 3 * (unused + 1) << 3 * (unused + 1) |
        (executor[t].told & (1 << 3 * unused) - 1) << 3;
    grow_older(executor[t].epoch, executor[t].epoch < unused);
    grow_older(late_route.epoch, late_to == t && late_route.epoch < unused);
    grow_older(late_progress.epoch, late_from == t && late_progress.epoch < unused);
    predecessors_grow_older(late_route);
    for (u : 0 .. 2) { predecessors_grow_older(executor[u]) }
}

/* Recovery.recall and Reservations.recall. All who wait for a recalled shuttle are recalled too. */
#define IS_RECALLED(p) ((p) != 0 && recalled >> WHO(p) & 1)
#ifdef NO_CHAIN_RULE
#define AWAITS(s) 0
#else
#define AWAITS(s) (IS_RECALLED(track[s].route.after[0]) || IS_RECALLED(track[s].route.after[1]))
#endif

inline recall() {
    for (i : 1 .. 2) { recalled = recalled | AWAITS(0) | AWAITS(1) << 1 | AWAITS(2) << 2 }
    for (t : 0 .. 2) {
        if
        :: recalled >> t & 1 ->
            is_recalling = is_recalling || PENDING(t) || !HELD(t);
            if :: !HELD(t) -> HELD(t) = TRAIL(t); track[t].believed = HELD(t) :: else fi;
            track[t].route.end = NOWHERE; track[t].route.after[0] = 0; track[t].route.after[1] = 0;
            track[t].has_answered = 0; track[t].rest = 0;
            new_epoch()
        :: else
        fi
    }
    recalled = 0
}

/* Recovery._hold and keep_out. */
inline hold_cells(s) {
    before = T.holds; T.holds = cells;
    cells = (T.rest -> T.holds & ~before : T.holds);
    for (t : 0 .. 2) { recalled = recalled | ((ENTERED(t) & cells) != 0) << t }
}

inline admit(s, k) {
    T.holds = 0; T.believed = 0; set_trail(s, k);
    T.rest = (locates || LOCATE_IS_ON_ITS_WAY(s) -> T.rest : 0) /* Only a locate reads it now. */
}

/* Reservations._finish. */
#define HAS_DONE_A_MOVE(pose) \
    (PENDING(s) && (T.holds -> (pose) == 2 * T.route.end : (pose) >= 2 * (T.first + 1)))

inline finish(s) {
    if
    :: T.holds -> admit(s, T.route.end)
    :: else -> T.order[T.first] = 0; T.route.after[T.first] = 0; T.first++
    fi;
    T.route.end = (T.first == T.route.end -> NOWHERE : T.route.end);
    for (t : 0 .. 2) {
        for (i : 0 .. 1) {
            if
            :: WHO(track[t].route.after[i]) == s && NUMBER(track[t].route.after[i]) == T.first ->
                track[t].route.after[i] = 0
            :: else
            fi
        }
    }
}

/* Recovery._take_answer and Reservations.record_answer. */
#define IS_AN_ANSWER(pose) (T.holds && !PENDING(s) && T.rest != (pose) + 1)

inline take_answer(s, where) {
    T.has_answered = 1; T.rest = where + 1;
    T.is_misplaced = (UNDER(s, where) & ~T.believed) != 0;
    cells = (T.is_misplaced -> T.believed : 0) | UNDER(s, where); hold_cells(s);
    if :: !is_recalling && !recalled -> set_trail(s, where / 2) :: else fi
}

/* Whether hearing a shuttle's present progress would change anything. */
#define HAS_NEWS (!E.is_off && (T.route.session != NEWEST || (IS_OF(ANSWERED(s), NEWEST) -> \
    HAS_DONE_A_MOVE(at[s]) || IS_AN_ANSWER(at[s]) : T.has_answered)))

/* Reservations.on_progress and Recovery.on_trouble. */
inline hear(s, heard) {
    if
    :: T.route.session == 0
    :: T.route.session == heard.session && IS_OF(heard.epoch, NEWEST) ->
        if :: PENDING(s) -> note_driving(s) :: else fi;
        do :: HAS_DONE_A_MOVE(heard.pose) -> finish(s) :: else -> break od;
        if :: IS_AN_ANSWER(heard.pose) -> take_answer(s, heard.pose) :: else fi
    :: else -> recalled = (T.route.session != heard.session || T.has_answered) << s
    fi;
    T.route.session = heard.session
}

/* Recovery._put_down, Reservations.place and place_late. Without the rule, a locate is late only
 * while the shuttle has moves. */
#ifdef NO_LOCATE_RULE
#define IS_LATE PENDING(s)
#else
#define IS_LATE M.driven_since_locate
#endif

inline put_down(s) {
    is_late = IS_LATE; agrees = T.rest == 2 * M.put_on + 1;
    recalled = 1 << s; recall();
    T.placed = M.placed; T.is_misplaced = is_late;
    T.believed = (is_late && agrees -> T.believed : 0) | ONLY(s, M.put_on);
    if
    :: !is_late -> T.route.placed = T.placed; T.route.cell = M.put_on; set_trail(s, M.put_on)
    :: else
    fi;
    cells = (is_late -> T.holds : 0) | ONLY(s, M.put_on); hold_cells(s);
    M.put_on = 0; M.driven_since_locate = 0
}

/* Recovery._narrow and reach(). A witness between two cells may be nearest to either, and
 * `ahead` chooses. Each witness cuts a trail by itself, so mixed choices add nothing. */
#ifdef NO_WITNESS_RULE
#define WAS_PUT_DOWN(s) false
#else
#define WAS_PUT_DOWN(s) track[s].route.placed
#endif
#define IS_WITNESS(s) \
    (!WAS_PUT_DOWN(s) && (!HELD(s) || track[s].has_answered && !track[s].is_misplaced))
#define IS_SILENT(s) (HELD(s) && !track[s].has_answered && !track[s].is_misplaced && \
    track[s].first < track[s].final)
#define IN_TRAIL(s, k) (track[s].first <= (k) && (k) <= track[s].final)

inline cut_trail(ahead) { /* That of track t, by witness u. */
    place = (HELD(u) -> track[u].rest - 1 : 2 * track[u].first);
    near = (place + ahead) / 2; far = (place + 1 - ahead) / 2;
    for (i : track[t].first .. track[t].final) {
        if
        :: CELL(u, near) != CELL(t, i) || !IN_TRAIL(u, near)
        :: else ->
            if
            :: i < track[t].final && track[u].order[near] > track[t].order[i] ->
                shared = CELL(u, near) - CELL(u, far) == WAY(t, i + 1);
                low = (i + !shared > low -> i + !shared : low)
            :: i > track[t].first && track[u].order[near] < track[t].order[i] ->
                shared = CELL(u, far) - CELL(u, near) == WAY(t, i);
                high = (i - !shared < high -> i - !shared : high)
            :: else
            fi
        fi
    }
}

inline narrow(ahead) {
    for (t : 0 .. 2) {
        low = track[t].first; high = track[t].final;
        for (u : 0 .. 2) { if :: IS_SILENT(t) && IS_WITNESS(u) -> cut_trail(ahead) :: else fi }
        if
        :: IS_SILENT(t) && low <= high ->
            track[t].first = low; track[t].final = high;
            HELD(t) = (HELD(t) & TRAIL(t) -> HELD(t) & TRAIL(t) : HELD(t))
        :: else
        fi
    }
    for (t : 0 .. 2) {
        place = (track[t].rest -> (track[t].rest - 1) / 2 : track[t].first);
        if :: HELD(t) -> set_trail(t, place) :: else fi
    }
    is_recalling = 0
}

/* Recovery._return_to_plan and CellClaims.room_for. */
#define IS_SOUND (!is_recalling && T.holds && !PENDING(s) && T.has_answered && !T.is_misplaced)
#define MAY_ADMIT (IS_SOUND && T.rest % 2 == 1 && !(ONLY(s, T.first) & OTHERS(DRIVEN, s)))
#define MAY_SETTLE(k) (IS_SOUND && T.rest % 2 == 0 && ONLY(s, k) & T.believed & ~OTHERS(CELLS, s))

/* Reservations.release. */
inline give_move(s, k) {
    T.route.end = k; T.route.placed = 0; T.route.cell = 0; note_driving(s)
}

/* ReleaseQueue.release, of any plan along the paths, on the floor that ProblemBuilder gives. */
#define MAY_RELEASE (!is_recalling && !T.holds && T.final < GOAL(s) && \
    !(SETTLING(0) || SETTLING(1) || SETTLING(2)) && !(ONLY(s, T.final) & OTHERS(FROZEN, s)) && \
    !(ONLY(s, T.final + 1) & (OTHERS(OCCUPIED, s) | OTHERS(HELD, s))))

inline release(s) {
    place = T.final + 1; high = 0;
    for (t : 0 .. 2) {
        for (i : track[t].first .. track[t].final) {
            if
            :: !HELD(t) && CELL(t, i) == CELL(s, place) && track[t].order[i] >= high ->
                high = track[t].order[i];
                T.route.after[T.final] = PREDECESSOR(t, i + 1, WAY(t, i + 1) == WAY(s, place))
            :: else
            fi
        }
    }
    T.final = place; T.order[place] = high + 1; give_move(s, place)
}

/* Reservations.__init__ and Recovery.__init__. All but the links is in the journal. */
inline restart_planner() {
    for (t : 0 .. 2) {
        if :: PENDING(t) -> note_driving(t) :: else fi;
        track[t].route.session = 0
    }
    recalled = 7; is_recalling = 1; is_overtaken = 0
}

/* Forget what can no longer matter, so that equal situations are equal states. Once no trail is
 * longer than a cell, orders do not. Nor do believed cells outside the holds: every state is
 * checked for a shuttle that is outside its holds. */
inline forget_old_beliefs() {
    for (t : 0 .. 2) {
        if :: !is_recalling && !ANY_PENDING -> set_trail(t, track[t].first) :: else fi;
        track[t].believed = track[t].believed & HELD(t)
    }
}
