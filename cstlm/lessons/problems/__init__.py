"""The kinds of problem. Each is posed on any numbers, and solved by the engine."""
