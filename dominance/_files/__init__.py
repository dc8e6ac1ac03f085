"""Reading the files that people really have. Nothing is misread or dropped silently."""
