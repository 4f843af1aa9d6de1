/* The floors, and where the three shuttles really are.
 *
 * A cell is 4 * row + column. Each shuttle has a path, on which its cells count from 0.
 *
 *   CONVOY     0 1 2 3    Each goes two cells on, from 0, 1 and 2. They set off as one convoy,
 *                    7    and its leader turns on 3.
 *
 *   CORNER       1 2 3    Each goes one cell on, from 1, 2 and 3. The first two are a convoy,
 *                    7    which must wait for the third to turn off.
 *
 *   CROSSING     1        One goes from 8 to 10. One goes from 5 to 13, and the third follows
 *                5        it from 1 to 5. Either of the first two may cross 9 first.
 *              8 9 10
 *                13
 */

#define CONVOY 0
#define CORNER 1
#define CROSSING 2

hidden byte paths[27] = {
    0, 1, 2,    1, 2, 3,    2, 3, 7,
    1, 2, 2,    2, 3, 3,    3, 7, 7,
    8, 9, 10,   5, 9, 13,   1, 5, 5 };
byte layout;

#define CELL(s, k) paths[9 * layout + 3 * (s) + (k)]
#define GOAL(s) (1 + (CELL(s, 1) != CELL(s, 2)))
#define ONLY(s, k) (1 << CELL(s, k))              /* A set of cells has a bit for each. */
#define WAY(s, k) (CELL(s, k) - CELL(s, (k) - 1)) /* The direction of the move to cell k. */
#define OTHERS(cells_of, s) (cells_of(((s) + 1) % 3) | cells_of(((s) + 2) % 3))

/* A pose is in half cells along the path: an odd one is between two cells. */
byte at[3];

#define UNDER(s, pose) (ONLY(s, (pose) / 2) | ONLY(s, ((pose) + 1) / 2))
#define REALLY_UNDER(s) UNDER(s, at[s])

/* A shuttle is wider than half a cell, so two touch if at most half a cell apart both ways. */
#define X(s) (CELL(s, at[s] / 2) % 4 + CELL(s, (at[s] + 1) / 2) % 4)
#define Y(s) (CELL(s, at[s] / 2) / 4 + CELL(s, (at[s] + 1) / 2) / 4)
#define NEAR(a, b) ((a) - (b) <= 1 && (b) - (a) <= 1)
#define TOUCH(s, t) (NEAR(X(s), X(t)) && NEAR(Y(s), Y(t)))
