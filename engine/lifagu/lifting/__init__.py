"""From a ground graph to a lifted model: equal tables, neighbourhoods, merging, colours and recovery."""
