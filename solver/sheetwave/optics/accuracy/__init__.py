"""Error control, and what can be said of a truncation before it is solved."""
