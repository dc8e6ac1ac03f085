"""Every input form becomes one validated `Samples`. Nothing later checks input again."""
