"""What moved and what changed."""
