"""Yahoo, files, the cache, calendar alignment, returns and quality checks. Knows no statistics."""
