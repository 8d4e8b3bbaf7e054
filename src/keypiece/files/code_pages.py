"""Guesses the Windows code page of text that is not Unicode, by minimum description length.

Each code page has a rough model of the writing that it is used for. A character costs as many bits
as it is unlikely, alone and after the one before it, and the cheapest reading wins.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

_PHRASE = re.compile(rb"[A-Za-z]?(?:[\x80-\xff][ -~]{0,2}+)++")
_MOST_PHRASES, _MOST_BYTES = 200, 60  # that are looked at, and of each
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}

# Costs are in bits.
_ASCII_LETTER, _ASCII_SIGN = 4.5, 8
_RARE = 20
_CAPITAL_INSIDE = 9
_SIGN_IN_A_WORD = 7
_MARKS = "\xa0\u2018\u2019‚“”„«»–—…°×·•©®™€£§µ²³½№¿¡ºª"  # noqa: RUF001
_OPENING, _CLOSING = "\xa0\u2018\u2019‚“„«»–—°×·µ¿¡", "\xa0\u2018\u2019“”«»–—…°×·®™²ºª"  # noqa: RUF001

# All of Hangul has the codes of the Chinese characters from "a" to "ru", so only use tells the two
# apart. These are the everyday ones of each.
_COMMON_HANZI = (
    "安按案八把白百板版办半包保报北被备本比笔必边变标表别并不布步部才材参藏侧层插查产长常场车成程城"
    "尺齿出处除传窗船床创此次从存错打大代带单但当导到道得的灯等低底地第点电垫调顶定钉东动都度端短段"
    "对多而儿二发法反方房放飞非分风封否服符复副盖杆感高格个给根更工公功共构股固关管光规轨国果过孔海"
    "含好号合和盒黑很横红后户滑化画环换黄灰回会活火或机基积及级即几计记技际加家架价间件建键将交角脚"
    "叫较接节结解界金进近经精径究九就据具开看可克客空口块框拉来蓝类离里理力立利连联两量列零六龙楼路"
    "绿轮螺码马没每美门们米面民名明命模母木目那南内能你年片品平拼起其期七齐气器前钱墙桥且轻清情球区"
    "取去全然让人认任日容如入软"
)
_COMMON_HANGUL = (
    "가각간갈감강같개객거건걸검것게겨격결경계고곡골공과관광교구국군권귀규그극근글금급기긴길김까께"
    "끝나난날남내너널네년노녹놀농높누는능니님다단달담당대더던데도독돌동되된될두둥뒤뒷드든들등디따때"
    "또뚜라락란람랑래러런럼럽레려력련렬로록론료루류르른를름리린릭림립링마막만많말맞매머먼메며면명"
    "모목몸못무문물미민밀및밑바박반받발방배백버번벌범법베벽변별병보복본볼봉부북분불붕브블비빨사산"
    "살삼상새색생서석선설성세셔션소속손송쇠수순술스습승시식신실심십쓰아악안않알암압앞애액야약양어언"
    "얼업없었에엔여역연열영예오온올옵와완왕외왼요용우운울움원월위유육윤으은을음의이인일임입있자작잔"
    "장재저적전절점접정제조족존종좌주준중즈즐증지직진질집짧쪽차착참창찾채책처천철첫청체초총최추축"
    "출충측치층침카커컴케코크큰클키타탁탄탑태택터테토통퇴투트특티틀파판패퍼페편평포폭표품프플피"
    "필핀하학한할함합항해했행향허현형호화확환활황회효후흰히"
)


def _ranked(*tiers: tuple[str, float]) -> Callable[[str], float]:
    """The cost of a letter in an alphabet, given each tier's small letters and their cost."""
    costs = {letter: cost for letters, cost in tiers for letter in letters}
    return lambda char: costs.get(char.lower(), 8 if char in _MARKS else 14) + char.isupper()


def _by_rows(codec: str, *rows: tuple[int, int, float]) -> Callable[[str], float]:
    """The cost of a character in a set that is ordered by use, given spans of its codes."""

    def cost(char: str) -> float:
        code = int.from_bytes(char.encode(codec, "replace"))
        return next((bits for low, high, bits in rows if low <= code <= high), _RARE)

    return cost


def _simplified(char: str) -> float:
    """GB 2312 has its usual characters first, and GBK's additions lie between its rows."""
    code = char.encode("gbk", "replace")
    if code[-1] < 0xA1:
        return _RARE
    if 0xB0 <= code[0] <= 0xD7:
        return 9.5 if char in _COMMON_HANZI else 12.5 if code[0] <= 0xC8 else 11.5
    return 11 if code[0] in (0xA1, 0xA3) else _RARE - 2


def _korean(char: str) -> float:
    """The syllables that Windows adds to EUC-KR are hardly used, and nor are Chinese characters."""
    code = char.encode("cp949", "replace")
    if "가" <= char <= "힣" and min(code) >= 0xA1:
        return 8.5 if char in _COMMON_HANGUL else 14.5
    return 11 if code[0] == 0xA1 <= code[-1] else _RARE + 2


class _Page(NamedTuple):
    """A code page, and the costs of choosing it and of what is not ASCII in it.

    Attributes:
        mixed: Of such a letter next to an ASCII letter.
        paired: Of one next to another; under 0 if they seldom stand alone.
        spaced: Of a space between two.
    """

    codec: str
    name: str
    prior: float
    cost: Callable[[str], float]
    mixed: float
    paired: float = 0
    spaced: float = 0


_WESTERN = _ranked(("àáâãäåæçèéêëìíîïñòóôõöøùúûüßðþ", 7), ("œ", 8), ("ýÿšž", 10))
_CENTRAL = _ranked(("áâäçéëíîóôöúüßšžăąćčęěłńňőřśůűýźż", 7.5), ("ďđĺľŕşţť", 9))
_CYRILLIC = _ranked(("оеаинтсрвлк", 8), ("мдпуяызьбгчйі", 9.7), ("хжшюцщэфъёїє", 11.5))
_JAPANESE = _by_rows(
    "cp932", (0x829F, 0x8396, 7), (0x8140, 0x829A, 10), (0x889F, 0x9872, 11.5), (0xA6, 0xDF, 9)
)
_TRADITIONAL = _by_rows("cp950", (0xA140, 0xA17E, 11), (0xA440, 0xAFFE, 11), (0xB040, 0xC67E, 13))
_PAGES = (
    _Page("cp1252", "Windows-1252", 0, _WESTERN, 0, paired=3),
    _Page("cp1250", "Windows-1250", 4, _CENTRAL, 0, paired=3),
    _Page("cp1251", "Windows-1251", 3, _CYRILLIC, 12, paired=-4),
    _Page("cp932", "Shift-JIS", 2, _JAPANESE, 5, spaced=3),
    _Page("gbk", "GBK", 3, _simplified, 6, spaced=14),
    _Page("cp949", "EUC-KR", 4, _korean, 6),
    _Page("cp950", "Big5", 5, _TRADITIONAL, 6, spaced=14),
)


def _after(page: _Page, before: str, char: str) -> float:
    """What a character costs beyond its own price, for following another."""
    if before.isascii() and char.isascii():
        return 0
    letters = [it.isalpha() and it not in _MARKS for it in (before, char)]
    if all(letters):
        cost = page.mixed if before.isascii() or char.isascii() else page.paired
        return cost + _CAPITAL_INSIDE * (before.islower() and char.isupper())
    sign, usual = (char, _CLOSING) if letters[0] else (before, _OPENING)
    wide = sign >= "\u3000"  # East Asian punctuation brings its own space
    return _SIGN_IN_A_WORD * (any(letters) and not (sign.isascii() or wide or sign in usual))


def _length(phrases: list[bytes], page: _Page) -> float:
    """The bits that it takes to tell the code page, and the phrases as it reads them."""
    total = page.prior
    for phrase in phrases:
        text = phrase.decode(page.codec, "replace")
        for char in text:
            if not char.isascii():
                total += page.cost(char)
            else:
                total += _ASCII_LETTER if char.isalpha() else _ASCII_SIGN
        total += sum(_after(page, *pair) for pair in pairwise(text))
        total += page.spaced * len(re.findall(r"[^ -~] (?=[^ -~])", text))
    return total


def legacy_text(data: bytes) -> tuple[str, str]:
    """The text of bytes that are not Unicode, and the name of the code page that was guessed."""
    sound = data.decode(errors="ignore")
    strays = len(data) - len(sound.encode())
    if len(sound) - len(sound.encode("ascii", "ignore")) > 2 * strays:  # as after an old editor
        text = data.decode(errors="surrogateescape")
        return text.translate(_STRAY_BYTES), "UTF-8 mixed with Windows-1252"
    found = islice(_PHRASE.finditer(data), _MOST_PHRASES)
    phrases = list(dict.fromkeys(phrase[0][:_MOST_BYTES] for phrase in found))
    for page in sorted(_PAGES, key=partial(_length, phrases)):
        with suppress(UnicodeDecodeError):
            return data.decode(page.codec), page.name
    return data.decode("latin-1"), "Windows-1252"
