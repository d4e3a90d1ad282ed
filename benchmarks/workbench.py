"""The folder in which the benchmark keeps its corpora, KenLM and the models of both sides."""

import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
CSTLM = Path(sys.executable).with_name("cstlm")
KENLM_RELEASE = "kenlm-0.3.0"
KENLM_MAX_ORDER = "10"
KENLM_MEMORY = "4G"
PYCTCDECODE_RELEASE = "pyctcdecode-0.5.0"
PACKAGES = (
    "bible-kjv dict-gcide linux-source-6.1 cmake g++ zlib1g-dev libboost-program-options-dev "
    "libboost-system-dev libboost-thread-dev libboost-test-dev"
)

Command = list[str | Path]


def prepare(command: Command, **variables: str) -> None:
    print("preparing:", *command, file=sys.stderr, flush=True)
    try:
        subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    except (OSError, subprocess.CalledProcessError) as error:
        output = getattr(error, "stderr", b"").decode(errors="replace")[-2000:]
        sys.exit(f"{output}\n{error}\nThe benchmark needs these Debian packages: {PACKAGES}")


@dataclass(frozen=True)
class Workbench:
    """Each file is made when it is first asked for, and kept for later runs."""

    folder: Path

    def text(self, corpus: str, part: str) -> Path:
        path = self.folder / "corpora" / f"{corpus}.{part}"
        if not path.exists():
            drafts = path.parent / "drafts"
            prepare([sys.executable, HERE / "make_corpora.py", drafts, corpus])
            for draft in drafts.iterdir():
                draft.rename(path.parent / draft.name)
        return path

    def _kenlm_source(self) -> Path:
        source = self.folder / KENLM_RELEASE
        if not source.exists():
            wanted = KENLM_RELEASE.replace("-", "==")
            pip: Command = [sys.executable, "-m", "pip", "download", "--no-deps"]
            prepare([*pip, "--no-binary", "kenlm", wanted, "--dest", self.folder])
            with tarfile.open(self.folder / f"{KENLM_RELEASE}.tar.gz") as archive:
                archive.extractall(self.folder, filter="data")
        return source

    def kenlm(self, program: str) -> Path:
        build = self._kenlm_source() / "build"
        if not (build / "bin" / program).exists():
            options = [f"-DKENLM_MAX_ORDER={KENLM_MAX_ORDER}", "-DCMAKE_BUILD_TYPE=Release"]
            options.append("-DCMAKE_POLICY_VERSION_MINIMUM=3.5")  # for CMake 4
            prepare(["cmake", "-S", build.parent, "-B", build, *options])
            prepare(["cmake", "--build", build, "--parallel", "2", "--target", program])
        return build / "bin" / program

    def kenlm_module(self) -> Path:
        """The folder from which `kenlm` can be imported."""
        site = self.folder / "kenlm-module"
        if not site.exists():
            pip: Command = [sys.executable, "-m", "pip", "install", "--target", site]
            prepare([*pip, self._kenlm_source()], MAX_ORDER=KENLM_MAX_ORDER)
        return site

    def pyctcdecode(self) -> Path:
        """The folder from which it can be imported. It brings an older numpy, so it lives apart."""
        site = self.folder / PYCTCDECODE_RELEASE
        if not site.exists():
            wanted = PYCTCDECODE_RELEASE.replace("-", "==")
            prepare([sys.executable, "-m", "pip", "install", "--target", site, wanted])
        return site

    def lmplz_command(self, corpus: str, order: int, memory: str = KENLM_MEMORY) -> Command:
        files: Command = ["--text", self.text(corpus, "train"), "--arpa", self.arpa]
        return [self.kenlm("lmplz"), "-o", str(order), "-S", memory, "-T", self.folder, *files]

    @property
    def arpa(self) -> Path:
        return self.folder / "scratch.arpa"

    def binary(self, corpus: str, order: int, structure: str) -> Path:
        """KenLM's "trie" or "probing" file."""
        path = self.folder / f"{corpus}.{order}.{structure}"
        if not path.exists():
            draft, build = self.folder / "scratch.binary", self.kenlm("build_binary")
            prepare(self.lmplz_command(corpus, order))
            for each in ("trie", "probing"):
                prepare([build, "-S", KENLM_MEMORY, each, self.arpa, draft])
                draft.rename(path.with_suffix(f".{each}"))
            self.arpa.unlink()
        return path

    def index(self, corpus: str) -> Path:
        return self.folder / f"{corpus}.cstlm"

    def build_command(self, corpus: str) -> Command:
        return [CSTLM, "build", self.text(corpus, "train"), "-o", self.index(corpus)]
