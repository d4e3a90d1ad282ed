"""The usage line, description and examples that `cstlm COMMAND --help` prints for each subcommand.

The help for each argument is where it is defined, in `command_arguments.py`.
"""

from typing import NamedTuple


class CommandHelp(NamedTuple):
    """The parts of a subcommand's help that do not belong to any one argument."""

    usage: str  # the arguments that are not options, and the options that are required
    description: str
    examples: list[str]


HELP_BY_COMMAND = {
    "build": CommandHelp(
        "CORPUS... -o INDEX",
        "Index a corpus and save the index, which other commands can then open at once. Each line "
        "of the corpus is one sentence, unless you give --prose.",
        [
            "cstlm build corpus.txt -o corpus.cstlm",
            "cstlm build a.txt b.txt -o letters.cstlm --unit char",
            "cstlm build corpus.txt -o corpus.cstlm --memory 2GB",
        ],
    ),
    "info": CommandHelp(
        "SOURCE",
        "Show an index's settings, the size of each of its parts, and its discounts. For an ARPA "
        "file, show the number of n-grams of each order; for a mixture, show its parts.",
        ["cstlm info sample:force"],
    ),
    "count": CommandHelp(
        "SOURCE PATTERN",
        "Show how often a pattern occurs in the corpus, its interval of rows in the suffix array, "
        "and the counts of distinct neighbours that Kneser-Ney smoothing uses.",
        ["cstlm count sample:figure2 b", 'cstlm count sample:force "<s> The Force"'],
    ),
    "find": CommandHelp(
        "SOURCE PATTERN",
        "List the sentences that contain a pattern, in the order in which the corpus has them.",
        ['cstlm find sample:force "is strong" --page 2'],
    ),
    "overlap": CommandHelp(
        "SOURCE [FILE]",
        "List the passages of a text that also occur in the corpus, and report how much of the "
        "text they cover. Use this to check whether a test text was part of the training data.",
        [
            "cstlm overlap corpus.cstlm test.txt",
            "cstlm overlap corpus.cstlm benchmark.jsonl --field question --per record",
            "cstlm generate sample:force --count 20 | cstlm overlap sample:force",
        ],
    ),
    "score": CommandHelp(
        "SOURCE [FILE]",
        "Print the log10 probability of each token of a test text, and then the perplexity of the "
        "whole text. Give several orders or smoothing methods to compare them.",
        [
            "echo 'The Force is strong .' | cstlm score sample:force --order 4",
            "cstlm score corpus.cstlm test.txt --order 2,3,5,10,inf --summary",
            "cstlm score corpus.cstlm test.txt --smoothing add-k,kn,mkn --summary",
        ],
    ),
    "rerank": CommandHelp(
        "SOURCE [NBEST]",
        "Reorder an n-best list, such as a speech recogniser's. Candidates with the same id are "
        "ranked by a new score: their score in the list, plus W times their log10 probability, "
        "plus B times their length in tokens.",
        ["cstlm rerank corpus.cstlm nbest.txt --weight 0.5 --top 1"],
    ),
    "explain": CommandHelp(
        "SOURCE SENTENCE",
        "Score one sentence, and explain why its most surprising tokens scored as they did. A "
        "table of all the tokens follows, and then the calculation for each one.",
        [
            'cstlm explain sample:force "The Force is tea ." --order 4',
            'cstlm explain sample:force "The Force is strong ." --vs-order 2',
            'cstlm explain novel.txt "It was a dark night ." --vs-added more.txt',
            'cstlm explain sample:force "The tea is strong ." --vs-sentence "The tea is a droid ."',
        ],
    ),
    "check": CommandHelp(
        "SOURCE [SCORES]",
        "Compare another program's scores of some sentences with ours, and find the conventions "
        "that explain any difference. Each line of SCORES is a sentence, a tab, and then one "
        "number, or one number for each token. The numbers may be probabilities, their logarithms "
        "or perplexities. The output of KenLM's query and of SRILM's ngram -debug 2 is also "
        "accepted. The exit code is 0 only if the numbers agree.",
        [
            "cstlm check corpus.txt scores.tsv --order 2 --smoothing add-one",
            "query model.arpa < test.txt | cstlm check corpus.cstlm --order 5",
        ],
    ),
    "next": CommandHelp(
        "SOURCE CONTEXT",
        "List the model's predictions for the token that follows a context, the most probable "
        "first.",
        ['cstlm next sample:force "The Force is" --top 5'],
    ),
    "generate": CommandHelp(
        "SOURCE [PREFIX]",
        "Generate sentences by sampling one token at a time from the model.",
        [
            'cstlm generate sample:force "The Force" --seed 1 --count 3',
            "cstlm generate sample:force --temperature 0.7 --top-k 40",
        ],
    ),
    "arpa": CommandHelp(
        "SOURCE --order M -o FILE",
        "Write a model of finite order as an ARPA file, which KenLM and other toolkits can load.",
        ["cstlm arpa corpus.cstlm --order 5 -o corpus.arpa.gz"],
    ),
    "compare": CommandHelp(
        "SOURCE SOURCE... --on FILE",
        "Compare the perplexities of several models on one test text. To make the comparison fair, "
        "every model is extended to the union of their vocabularies. Models that tokenize text "
        "differently are compared in bits per byte.",
        ["cstlm compare novel.cstlm news.arpa --on test.txt"],
    ),
    "tune": CommandHelp(
        "SOURCE... --on FILE -o MODEL",
        "Fit a model's discounts to held-out text, and save the result as a model file. Several "
        "sources are combined into a mixture, whose weights are fitted too.",
        [
            "cstlm tune corpus.cstlm --on held-out.txt -o tuned.toml",
            "cstlm tune novel.cstlm news.arpa --on held-out.txt -o mixed.toml",
        ],
    ),
}
