"""The faults that `mutate.py` seeds in the RTL, and the two judges that look for them."""
