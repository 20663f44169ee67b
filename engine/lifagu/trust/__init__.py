"""How far the transfers can be trusted: on hidden tables, across strategies, and for one answer."""
