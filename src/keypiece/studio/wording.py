"""Words the options that a message mentions as the studio's controls."""

from keypiece.model.messages import Command, Mention

_CONTROLS = {
    "pieces": "Pieces",
    "level": "Level",
    "time": "Seconds",
    "holes": "Holes",
    "resolution": "Resolution",
    "up": "Up axis",
    "balance": "Balance",
    "seed": "Seed",
    "unique": "Only one solution",
    "turns": "Turns",
    "max_tilt": "Most tilt",
    "keep": "Keep",
    "deform": "Never bend the mesh",
    "keep_outside": "Keep the outside",
    "keep_boxes": "Keep each piece's box",
    "single_key": "Single key",
    "labels": "Labels",
    "voxel_size": "Printed voxel",
    "clearance": "Clearance",
    "bevel": "Bevel",
    "bed": "Bed",
    "joints": "Joints",
    "joint_clearance": "Joint clearance",
    "format": "Format",
    "problem": "Problem",
    "solution": "Saved solution",
    "steps": "Order",
    "parts_per_step": "Parts per step",
    "title": "Title",
    "page": "Paper",
    "library": "Library folder",
}
_VALUES = {"guard": "“No shortcut”", "ignore": "“Slides only”", "need": "“Needs a turn”"}
_COMMANDS = {
    "design": "“Design”",
    "assemble": "“Find all assemblies”",
    "download_libraries": "“Download the library”",
}


def control_name(option: str) -> str | None:
    """The label of an option's control, in quotes, if it has one."""
    return f"“{_CONTROLS[option]}”" if option in _CONTROLS else None


def as_control(mention: Mention) -> str:
    """The label of the control, or a plain description where the studio has none."""
    if isinstance(mention, Command):
        return _COMMANDS.get(mention.function, f"`keypiece {mention.function}` in a terminal")
    if (label := control_name(mention.name)) is None:
        return f"the command line's {mention.name.replace('_', ' ')} option"
    if mention.value is None or mention.value is True:
        return label
    return f"{label} set to {_VALUES.get(str(mention.value), mention.value)}"
