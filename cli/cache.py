"""Small files kept between runs, to start faster. Any of them may be deleted at any time."""

from contextlib import suppress

from platformdirs import user_cache_path

from loadlang.dsl.diagnostics import LoadError
from loadlang.runtime.files import write_output


class UserCache:
    def get(self, name: str) -> bytes | None:
        with suppress(OSError, RuntimeError):  # RuntimeError: there is no home folder
            return (user_cache_path("loadlang") / name).read_bytes()
        return None

    def put(self, name: str, content: bytes) -> None:
        with suppress(OSError, RuntimeError, LoadError):
            folder = user_cache_path("loadlang")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_output(folder / name, content)
