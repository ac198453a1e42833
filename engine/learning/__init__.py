"""Learn from many earthquakes how each place differs from a method, and score a method."""
