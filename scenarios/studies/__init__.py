"""Studies: make them, run them, adopt their editions, and describe and compare those."""
