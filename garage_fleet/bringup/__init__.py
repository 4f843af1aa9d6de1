"""Starting a garage and checking its set-up: the supervisor, the launch files, the doctor."""
