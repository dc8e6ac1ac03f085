"""Objects that run several tests."""
