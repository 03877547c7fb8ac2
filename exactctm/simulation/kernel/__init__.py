"""The compiled loops. `layout` describes their arrays, and `events.follow` moves a road through time."""
