"""What the core takes and gives: flags, stream layouts, and numbers to and from words."""
