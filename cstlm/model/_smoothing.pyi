from cstlm.index.store import Store

class Smoother:
    def __init__(self, store: Store, order: int | None, smoothing: str) -> None: ...
