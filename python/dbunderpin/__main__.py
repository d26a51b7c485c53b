"""Lets `python -m dbunderpin` stand for the `dbunderpin` command."""

from dbunderpin._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
