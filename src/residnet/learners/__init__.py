"""The Super Learner and its candidates. Arrays in, arrays out."""
