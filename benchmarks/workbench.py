"""The folder in which the benchmarks keep their corpora, KenLM, and both programs' models.

The tests in tests/peers/ use it too. `DEBIAN_PACKAGES` lists what must be installed first.
"""

import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

BENCHMARKS_FOLDER = Path(__file__).parent
CSTLM = Path(sys.executable).with_name("cstlm")
KENLM_RELEASE = "kenlm-0.3.0"
KENLM_MAX_ORDER = "10"
KENLM_MEMORY = "4G"
PYCTCDECODE_RELEASE = "pyctcdecode-0.5.0"
BASELINE_RELEASE = "771e4cd28ad673cc29fffd14a29d455d7be27581"  # of cstlm, for timing `locate`
DEBIAN_PACKAGES = (
    "bible-kjv dict-gcide linux-source-6.1 cmake g++ zlib1g-dev libboost-program-options-dev "
    "libboost-system-dev libboost-thread-dev libboost-test-dev"
)

Command = list[str | Path]


def run_setup_command(command: Command, **variables: str) -> None:
    """Run an untimed command with extra environment variables. If it fails, exit with advice."""
    print("preparing:", *command, file=sys.stderr, flush=True)
    try:
        subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    except (OSError, subprocess.CalledProcessError) as error:
        output = getattr(error, "stderr", b"").decode(errors="replace")[-2000:]
        sys.exit(f"{output}\n{error}\nThe benchmark needs these Debian packages: {DEBIAN_PACKAGES}")


@dataclass(frozen=True)
class Workbench:
    """A folder of files, most of which are made when first asked for and kept for later runs."""

    folder: Path

    def text(self, corpus: str, part: str) -> Path:
        """Return the "train" or "test" part of a corpus."""
        path = self.folder / "corpora" / f"{corpus}.{part}"
        if not path.exists():
            # Writing elsewhere first means that an interrupted run leaves no partial corpus.
            drafts = path.parent / "drafts"
            run_setup_command(
                [sys.executable, BENCHMARKS_FOLDER / "make_corpora.py", drafts, corpus]
            )
            for draft in drafts.iterdir():
                draft.rename(path.parent / draft.name)
        return path

    def _kenlm_source(self) -> Path:
        source = self.folder / KENLM_RELEASE
        if not source.exists():
            requirement = KENLM_RELEASE.replace("-", "==")
            pip: Command = [sys.executable, "-m", "pip", "download", "--no-deps"]
            run_setup_command([*pip, "--no-binary", "kenlm", requirement, "--dest", self.folder])
            with tarfile.open(self.folder / f"{KENLM_RELEASE}.tar.gz") as archive:
                archive.extractall(self.folder, filter="data")
        return source

    def kenlm(self, program: str) -> Path:
        """Return the path of a KenLM program such as "lmplz", compiling it if necessary."""
        build = self._kenlm_source() / "build"
        if not (build / "bin" / program).exists():
            options = [f"-DKENLM_MAX_ORDER={KENLM_MAX_ORDER}", "-DCMAKE_BUILD_TYPE=Release"]
            options.append("-DCMAKE_POLICY_VERSION_MINIMUM=3.5")  # for CMake 4
            run_setup_command(["cmake", "-S", build.parent, "-B", build, *options])
            run_setup_command(["cmake", "--build", build, "--parallel", "2", "--target", program])
        return build / "bin" / program

    def kenlm_module(self) -> Path:
        """Return the folder from which `kenlm` can be imported."""
        site = self.folder / "kenlm-module"
        if not site.exists():
            pip: Command = [sys.executable, "-m", "pip", "install", "--target", site]
            run_setup_command([*pip, self._kenlm_source()], MAX_ORDER=KENLM_MAX_ORDER)
        return site

    def pyctcdecode(self) -> Path:
        """Return a separate folder that holds `pyctcdecode` and the older numpy it needs."""
        site = self.folder / PYCTCDECODE_RELEASE
        if not site.exists():
            requirement = PYCTCDECODE_RELEASE.replace("-", "==")
            run_setup_command(
                [sys.executable, "-m", "pip", "install", "--target", site, requirement]
            )
        return site

    def baseline(self) -> Path:
        """Return a folder that holds an earlier release of cstlm, built from the git history."""
        site = self.folder / f"cstlm-{BASELINE_RELEASE[:7]}"
        if not site.exists():
            source = f"git+{BENCHMARKS_FOLDER.parent.resolve().as_uri()}@{BASELINE_RELEASE}"
            pip: Command = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", site]
            run_setup_command([*pip, source])
        return site

    def baseline_index(self, corpus: str) -> Path:
        """Return the corpus's index as that release builds it."""
        path = self.folder / f"{corpus}-baseline.cstlm"
        if not path.exists():
            command: Command = [sys.executable, self.baseline() / "bin" / "cstlm", "build"]
            command += [self.text(corpus, "train"), "-o", path]
            run_setup_command(command, PYTHONPATH=str(self.baseline()))
        return path

    def lmplz_command(self, corpus: str, order: int, memory: str = KENLM_MEMORY) -> Command:
        """Return the command with which KenLM estimates a model, and writes it to `arpa`."""
        files: Command = ["--text", self.text(corpus, "train"), "--arpa", self.arpa]
        return [self.kenlm("lmplz"), "-o", str(order), "-S", memory, "-T", self.folder, *files]

    @property
    def arpa(self) -> Path:
        """The one temporary ARPA file, which whoever writes it must delete."""
        return self.folder / "scratch.arpa"

    def binary(self, corpus: str, order: int, structure: str) -> Path:
        """Return KenLM's binary model as a "trie" or "probing" file. Both are made at once."""
        path = self.folder / f"{corpus}.{order}.{structure}"
        if not path.exists():
            draft = self.folder / "scratch.binary"
            build_binary = self.kenlm("build_binary")
            run_setup_command(self.lmplz_command(corpus, order))
            for kind in ("trie", "probing"):
                run_setup_command([build_binary, "-S", KENLM_MEMORY, kind, self.arpa, draft])
                draft.rename(path.with_suffix(f".{kind}"))
            self.arpa.unlink()
        return path

    def index(self, corpus: str) -> Path:
        """Return the path of the corpus's index, which exists only once `build_command` has run."""
        return self.folder / f"{corpus}.cstlm"

    def build_command(self, corpus: str) -> Command:
        return [CSTLM, "build", self.text(corpus, "train"), "-o", self.index(corpus)]
