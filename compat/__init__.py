"""Keeps the names of earlier releases importable. Nothing in Yuremap itself uses them."""
