import importlib
import sys

PARTS = (
    "peers",
    "baseline",
    "kernels",
    "scaling",
    "loads",
    "adaptive",
    "first_order",
    "frequency",
    "layouts",
    "designs",
    "reading",
    "sweeps",
    "dashboard",
    "editing",
    "crowd",
    "visits",
    "release",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}. Choose from: {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        module = importlib.import_module(f"benchmarks.{part}")
        print(f"\n## {module.__doc__.splitlines()[0]}", flush=True)
        module.main()
