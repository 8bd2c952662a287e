"""From a file or a mapping to identified positions and their weights."""
