"""A run's settings, from flags, config.yaml and the defaults."""
