"""One planning job: the problem that is built for it, and how it is run."""
