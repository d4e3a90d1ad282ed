"""Computes a checksum of a file or a folder, so that a later change to it can be noticed."""

from pathlib import Path

from xxhash import xxh3_64

from cstlm.errors import unreadable_file_error
from cstlm.text.files.byte_sources import CHUNK_BYTES, TextSource


def checksum_of(source: TextSource) -> int | None:
    """Return a checksum of the bytes of a file, or of a folder's files in order.

    Return None for a pipe, which can be read only once. Pickles store this number, so the way in
    which it is computed must not change.
    """
    if not (source.members or Path(source.name).is_file()):
        return None
    digest = xxh3_64()
    for member in source.members or [source]:
        try:
            with member.open() as file:
                while data := file.read(CHUNK_BYTES):
                    digest.update(data)
        except OSError as error:
            raise unreadable_file_error(member.name, error) from None
        digest.update(member.size.to_bytes(8, "little"))  # This marks where each file ends.
    return digest.intdigest()
