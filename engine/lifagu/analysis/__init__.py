"""What is built on many answers: trust, the replay, overviews, the experiment and choosing a tolerance."""
