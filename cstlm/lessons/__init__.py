"""The explorer's lessons: their files, questions, practice problems, progress and exports.

A lesson is a text file with placeholders, such as {count: the}, for numbers that the engine
computes. Nothing in a lesson file is executed. The lesson passes through these modules:

1. `lesson_file.py` parses the file. Read it first.
2. `staging.py` builds the corpora, fills in the placeholders and creates the questions. Its
   result is a `StagedLesson`.
3. `LessonReaderPage` shows the result in the explorer, and `export/` writes it to a document.

`questions.py`, `answers.py` and `attempt.py` define a question, check an answer and respond to it.
`problems/` generates questions from any corpus, both for lessons and for `practice.py`.
"""
