"""The result, direct links, clusters, windows and comparison."""
