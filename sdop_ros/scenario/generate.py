"""Rewrite the files that come from the schema: `python -m sdop_ros.scenario.generate`."""

from pathlib import Path

from sdop_ros.scenario.schema.editor_schema import editor_schema
from sdop_ros.scenario.schema.reference import reference


def generated_files() -> dict[str, str]:
    """The text of each, by its path in a checkout."""
    return {
        "config/scenario.schema.json": editor_schema(),
        "docs/scenario-reference.md": reference(),
    }


def main() -> None:
    checkout = Path(__file__).resolve().parents[2]
    if not (checkout / "setup.py").is_file():
        raise SystemExit("Run this from the root of a checkout, not from an installed copy.")
    for name, text in generated_files().items():
        (checkout / name).write_text(text, encoding="utf-8")
        print(f"Wrote {name}")


if __name__ == "__main__":
    main()
