"""The curves that tests are functionals of. One kernel traces the sample and every resample."""
