"""The formats that can be read."""

FORMATS = {"text": "numbers separated by spaces or line ends"}
RAW = {
    f"{kind}{8 * size}{order}": f"{'>' if order else '<'}{kind}{size}"
    for kind, sizes in (("u", (1, 2, 4, 8)), ("i", (1, 2, 4, 8)), ("f", (2, 4, 8)))
    for size in sizes
    for order in ("", "be")
}
FORMATS |= dict.fromkeys(RAW, "raw binary")
