"""The doctor finds faults in a set-up of real shuttles. Only `motion_trial` moves a base."""
