"""What the pages of runs say: their conditions, tables and charts. Exports use them too."""
