"""How soon the quick commands answer, as whole processes, beside Python importing Lark."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import harness

TRUCK = Path(__file__).parents[1] / "examples" / "models" / "truck.load"
LOADLANG = (sys.executable, "-m", "loadlang.cli")
PEER = "python -c 'import lark'"
COMMANDS = {
    PEER: (sys.executable, "-c", "import lark"),
    "loadlang --help": (*LOADLANG, "--help"),
    "loadlang check truck.load": (*LOADLANG, "check", str(TRUCK)),
    "loadlang check a330-200f": (*LOADLANG, "check", "a330-200f"),
    "loadlang check md-11f": (*LOADLANG, "check", "md-11f"),
}


def main() -> None:
    runs = harness.options(__doc__).parse_args().count or 15
    seconds: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(runs):
        for name, command in COMMANDS.items():
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - started)
    usual = {name: median(times) for name, times in seconds.items()}
    harness.print_machine()
    harness.print_table(
        ["Command", "Median seconds", "÷ peer"],
        (
            [f"`{name}`", f"{taken:.3f}", f"{taken / usual[PEER]:.1f}"]
            for name, taken in usual.items()
        ),
    )


if __name__ == "__main__":
    main()
