"""Small files for the studio to open."""

from tests.ldraw_samples import box, put

# Two walls on a plate, with a brick between them, under a roof.
HUT = [
    put("3032", 0, 0, 0, colour=2),
    put("3010", 0, -24, -30),
    put("3010", 0, -24, 30),
    put("3005", 10, -24, 10, colour=14),
    put("3031", 0, -32, 0, colour=1),
    put("3003", 0, -56, 0, colour=15),
]


def hut(*steps):
    """The hut as LDraw, with each step given as the places of its parts."""
    lines = [line for step in steps for line in (*(HUT[it] for it in step), "0 STEP")]
    return "\n".join(["0 Hut", *lines]) + "\n"


def library(folder):
    """A parts library with one part that Keypiece cannot know, and a model that needs it."""
    (folder / "parts").mkdir(parents=True)
    block = ["0 Odd Block", "0 !LDRAW_ORG Part", *box((-20, -30, -20), (20, 0, 20))]
    (folder / "parts" / "oddblock.dat").write_text("\n".join(block))
    return "\n".join([put("3068b"), put("oddblock")])


def two_problems(folder):
    """A BurrTools file in which dominoes fill a 3×2×1 tray, and a 2×2×2 cube in two ways."""
    sizes = [(2, 1, 1), (3, 2, 1), (2, 2, 2)]
    shapes = [
        f'<voxel x="{x}" y="{y}" z="{z}" type="0">{"#" * x * y * z}</voxel>' for x, y, z in sizes
    ]
    problems = [
        f'<problem name="{name}" state="0"><shapes><shape id="0" count="{count}"/></shapes>'
        f'<result id="{result}"/><bitmap/></problem>'
        for name, count, result in [("Tray", 3, 1), ("Cube", 4, 2)]
    ]
    path = folder / "two.xmpuzzle"
    path.write_text(
        f'<?xml version="1.0"?><puzzle version="2"><gridType type="0"/><colors/>'
        f"<shapes>{''.join(shapes)}</shapes><problems>{''.join(problems)}</problems></puzzle>"
    )
    return path
