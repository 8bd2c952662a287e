"""From a user's file to series."""
