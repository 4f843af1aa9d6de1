/* What happens to shuttle `s` with no help from a fault: STEP(in words, when, what). */

/* A route that has been overtaken is dropped, for its serial. */
STEP("executor %d gets its route", IS_NEWS(T.route),
    if :: late_to == s && T.route.session == NEWEST -> drop_late_message() :: else fi;
    on_route(s, T.route))
STEP("shuttle %d drives", CAN_DRIVE && NEWS_ALLOWS, drive(s))
STEP("executor %d starts", E.is_off, switch_on(s))

STEP("the planner hears executor %d", HAS_NEWS,
    is_overtaken = is_overtaken || late_from == s && late_progress.session == NEWEST;
    write_progress(s, progress); hear(s, progress))
STEP("the planner misses executor %d", E.is_off && (PENDING(s) || !T.holds), recalled = 1 << s)
STEP("the planner stops waiting for answers (choice %d)", s < 2 && is_recalling && !ANY_PENDING,
    narrow(s))
STEP("the planner admits shuttle %d", MAY_ADMIT, admit(s, T.first))
STEP("the planner settles shuttle %d backward", MAY_SETTLE(T.rest / 2 - 1),
    give_move(s, T.rest / 2 - 1))
STEP("the planner settles shuttle %d forward", MAY_SETTLE(T.rest / 2), give_move(s, T.rest / 2))
STEP("the planner releases a move of shuttle %d", MAY_RELEASE, release(s))

STEP("the planner gets the locate of shuttle %d", LOCATE_IS_ON_ITS_WAY(s), put_down(s))
STEP("the operator locates shuttle %d again", SAYS_TOO_LATE && MAY_PUT_ON(BEHIND),
    forget_report(); switch_off(s); locate(s, BEHIND))
STEP("the operator locates shuttle %d again", SAYS_TOO_LATE && MAY_PUT_ON(AHEAD),
    forget_report(); switch_off(s); locate(s, AHEAD))
