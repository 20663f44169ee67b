"""Answering queries: a problem is set up, a plan is made and costed, and only then is it run."""
