"""What would make a result misleading: suspect data, asynchronous markets, a poor fit."""
