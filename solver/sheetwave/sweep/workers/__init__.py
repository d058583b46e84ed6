"""The processes that solve blocks, and what they may use."""
