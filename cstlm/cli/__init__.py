"""The `cstlm` command, which parses its arguments, calls the library and prints the results.

Read `main.py` first. A run passes through these modules, in this order:

    entry.py              sets up the process, so that Ctrl-C takes effect at once
    streams.py            guards against a closed standard output or standard error
    main.py               lists the subcommands, and imports the one that was asked for
    command_arguments.py  defines each subcommand's arguments, using shared_arguments.py and
                          command_help.py
    mistaken_arguments.py notices a file's name in place of text, and the reverse
    *_command(s).py       carry out the subcommands, each in a function called `run_NAME`

The subcommands open their sources with `model_loading.py` and print with `output.py`. Errors become
messages and exit codes in `error_handling.py`. `cstlm-explore` reuses several of these modules.

`--help` and `count` must start quickly, so slow imports are put off until they are needed.
"""
