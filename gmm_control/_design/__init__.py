"""Choose parameters: the fastest method for a given gain, or the most robust for a given rate."""
