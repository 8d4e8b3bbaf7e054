"""Mutation fuzzing: damages a file a little, mostly inside its gzip, zip, GLB or JSON wrapping."""

import gzip
import io
import json
import re
import struct
import zipfile

from keypiece.formats.packing import zipped

WORDS = [
    *b'0 1 2 3 4 -1 -0 1.5 1,5 16 24 63 127 128 255 256 65536 999999999 2147483648 -2147483649'
    b' 4294967296 1e-320 1e-9 1e7 1e29 1e308 1e400 nan inf null true [] {} "a" "" \\ / .. # & <'
    b" %00 %s &#0; &#xD800; \\ud800 \\u0000 \0 \x0b \x1b \xff\xff\xff\x7f \x83\x5c"
    b" , // /* */ ```json\n \xb0\xa1 \xe4\xe0 2E+00".split(b" "),
    *("٣".encode(), "²".encode(), "\u2028".encode(), b"", b"\n", b"9" * 19, b"9" * 5000),
]  # fmt: skip
INTEGERS = [0, 1, 2, 3, -1, -2, 127, 255, 256, 2**16, 2**24, 2**31 - 1, -(2**31), 0x7FC00000]
VALUES = [
    *(None, True, False, "", "a", "\ud800", "\0", [], {}, [[]], [None], [0, 0, 0], {"a": 1}),
    *(0, 1, 2, 3, -1, 0.5, 1e-320, 1e29, 1e308, 10**7, 2**31, 2**63, 10**400, float("nan")),
]
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp932", "gbk", "cp949"]
_WORD = re.compile(rb'"\w+"|-?[\w.]+|[^\w\s]')
_NUMBER = re.compile(rb"(?<![\w.])-?[0-9][0-9.]*")
_CLAUSE = re.compile(rb'[^\n]*\n|<[^<>]*>| [\w:]+="[^"]*"|\[[^][]*\]')
_TAG = re.compile(rb'<[^<>]*/>| [\w:]+="[^"]*"|\[[^][]*\]')


def mutated(content, chance):
    """The content with one to three changes."""
    if chance.random() < 0.9:
        if content.startswith(b"\x1f\x8b"):
            return gzip.compress(mutated(gzip.decompress(content), chance), 1, mtime=0)
        if content.startswith(b"PK\3\4"):
            return _in_zip(content, chance)
        if content.startswith(b"glTF"):
            return _in_glb(content, chance)
    if content.startswith(b"{") and chance.random() < 0.7:
        return _in_json(content, chance)
    is_text = b"\0" not in content
    for _ in range(chance.randint(1, 3)):
        change = _in_text if chance.random() < (0.85 if is_text else 0.2) else _in_bytes
        content = change(content, chance)
    if is_text and chance.random() < 0.05:
        return content.decode(errors="replace").encode(chance.choice(ENCODINGS), "replace")
    return content


def _in_text(content, chance):
    """Replaces, drops or repeats a number, a word, a line or a tag."""
    pattern = chance.choice([_NUMBER, _NUMBER, _WORD, _WORD, _CLAUSE, _TAG])
    spans = [found.span() for found in pattern.finditer(content)] or [(0, 0)]
    start, end = chance.choice(spans)
    own, other = content[start:end], content[slice(*chance.choice(spans))]
    if pattern in (_CLAUSE, _TAG):
        new = chance.choice([b"", own * 2, other, own + other, own * chance.choice([3, 50])])
    else:
        new = chance.choice([other, chance.choice(WORDS), b"%d" % chance.randrange(12)])
    return content[:start] + new + content[end:]


def _in_bytes(content, chance):
    start = chance.randrange(len(content) + 1)
    kind = chance.random()
    if kind < 0.05:
        return content[:start]
    if kind < 0.55:
        start -= start % chance.choice([1, 4])
        return content[:start] + struct.pack("<i", chance.choice(INTEGERS)) + content[start + 4 :]
    end = start + chance.randint(1, 4)
    new = chance.choice([b"", content[start:end] * 2, *[chance.randbytes(end - start)] * 3])
    return content[:start] + new + content[end:]


def _in_zip(content, chance):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    [name] = chance.choices(list(members), [len(it) ** 0.5 + 1 for it in members.values()])
    if chance.random() < 0.03:
        del members[name]
    else:
        members[name] = mutated(members[name], chance)
    return zipped(members)


def _in_glb(content, chance):
    end = 20 + int.from_bytes(content[12:16], "little")
    text, rest = content[20:end], content[end:]
    if chance.random() < 0.8:
        text = mutated(text, chance)
    else:
        rest = _in_bytes(rest, chance)
    total = 20 + len(text) + len(rest)
    return content[:8] + struct.pack("<II4s", total, len(text), b"JSON") + text + rest


def _slots(value):
    for key in value if isinstance(value, dict) else range(min(len(value), 16)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _slots(value[key])


def _in_json(content, chance):
    """Replaces, drops or repeats values, so that the text stays JSON."""
    document = json.loads(content)
    for _ in range(chance.randint(1, 3)):
        if not (slots := list(_slots(document))):
            break
        (holder, key), (other, other_key) = chance.choice(slots), chance.choice(slots)
        kind = chance.random()
        new = other[other_key] if kind > 0.75 else chance.choice([*VALUES, *range(8)])
        if kind < 0.15:
            del holder[key]
        elif kind < 0.25 and isinstance(holder, list):
            holder.insert(key, json.loads(json.dumps(holder[key])))
        else:
            holder[key] = json.loads(json.dumps(new))
    return json.dumps(document).encode()
