"""What the engine did, as frozen steps: the state, a line of pseudocode, and a narration.

A trace is a sequence whose steps are made when they are asked for, so its length costs nothing.
"""
