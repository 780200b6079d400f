"""What the methods share in describing their RTL: cycle counts, parts and parameters."""
