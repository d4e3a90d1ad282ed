"""Programming labs, which test a student's function against the engine on many small inputs.

Read `lab.py` first: it says what a lab consists of. Each lab is a module named after its function,
and `catalogue.py` lists them. `checking.py` is `cstlm.check_lab`, which calls the student's
function through `running.py` and writes its report with `feedback.py`. Nothing else runs a
student's code. The model answers are in `solutions/`, and `export/lab_files.py` writes the files.
"""
