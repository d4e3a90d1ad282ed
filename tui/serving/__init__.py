"""`cstlm-explore --serve`: an explorer for each visitor, in a browser."""
