"""The paper's Figure 2 on one screen, for any text."""
