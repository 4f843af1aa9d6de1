/* The manager and the operator (manager/operator_controls.py).
 *
 * Serials are only ever compared, so one bit stands for each comparison with
 * TrackedShuttle.driven.
 */

typedef Member {
    unsigned placed : 2;
    unsigned put_on : 2;
    bit is_shown_out;        /* Out of service, in the manager's newest report. */
    bit driven_since_report; /* TrackedShuttle.driven > that report's serial. */
    bit driven_since_locate  /* TrackedShuttle.driven > Member.seen_report. */
}

Member member[3];

#define M member[s]

/* The journal keeps a locate, but no report. */
inline forget_report() {
    for (t : 0 .. 2) { member[t].is_shown_out = 0; member[t].driven_since_report = 0 }
}

/* The operator puts a shuttle on a cell, and says so. Lifting it costs it its anchor. */
inline locate(s, k) {
    M.put_on = k; M.placed++; M.driven_since_locate = M.driven_since_report;
    E.is_lost = E.is_lost || at[s] % 2; at[s] = 2 * M.put_on;
    forget_report()
}
