"""Makes the handout, its solution and the key."""
