"""The morning briefing: what moved and what changed, in a few plain sentences."""
