from cstlm.succinct._wavelet import WaveletTree

class SymbolLister:
    def __init__(self, bwt: WaveletTree) -> None: ...
