"""Any user's file or frame to cells, numbers and dates. Knows nothing of what they stand for."""
