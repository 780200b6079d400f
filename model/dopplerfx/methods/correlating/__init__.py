"""What the methods share that turn a correlation into a Doppler by the inverse of J0."""
