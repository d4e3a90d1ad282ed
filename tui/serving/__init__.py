"""`cstlm-explore --serve`: a web server that gives each visitor an explorer in their browser.

Read `server.py` first. For each visitor it starts a process that runs `visitor.py`, configured by a
`Visit`. All these processes map the same index file. `guards.py` decides which requests are
allowed, and `shutdown.py` makes sure that nothing is left behind.
"""
