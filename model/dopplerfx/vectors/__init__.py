"""Golden vector sets: a `$readmemh` file for each stream, and a manifest. See docs/vectors.md."""
