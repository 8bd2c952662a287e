"""What surrounds one run: its inputs, its record, publishing and history."""
