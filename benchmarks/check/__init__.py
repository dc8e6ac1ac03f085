"""The errors, the power and the cost of `NonInferiorityCheck`."""
