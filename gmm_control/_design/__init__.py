"""Choose parameters: the fastest method that is robust enough, or the most robust for a rate."""
