"""Guess the Windows code page of text that is not Unicode."""

import re
import unicodedata

# Where two fit equally well, the earlier is taken.
_LATIN = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_PUNCTUATION = r"[\0-\x7f\xa0°«»€\u2013-\u201e]|(?<!\S)£(?!\S)"
_ALPHABETS = {
    "French": "àâæçéèêëîïôœùûüÿº",
    "German": "äöüßéèêâô",
    "Iberian": "áàâãçéèêíïñóòôõúüºª",
    "Italian": "àèéìòù",
    "Nordic": "åäæöøéü",
    "Icelandic": "áæðéíóöøúýþ",
    "Estonian": "äõöüšž",
    "Czech and Slovak": "áäčďéěíĺľňóôŕřšťúůýž",
    "Polish": "ąćęłńóśźż",
    "Hungarian": "áéíóöőúüű",
    "Croatian": "čćđšž",
    "Romanian": "ăâîşţ",
    "Turkish": "âçğ\u0131î\u0307öşûü",
    "Baltic": "āąčēėęģīįķļņšūųž",
}
# Letters in places where their languages seldom put them, as a wrong code page does.
_MISPLACED = re.compile(
    r"[ìù][a-z]|ø[eiíáaou]|[aeiouáí]ø|\bè[a-záí]|[aeiouáí][èò]|è[aeiouáí]|[a-z]þ|\b[ðýğ]"
    r"|ý[a-zþðç](?!\b)|[b-df-hj-np-tv-xz]ý\b(?<![vnlkhrd]ý)|[b-df-hj-kmnp-tv-z][čř](?![aeiouyáéí])"
    r"|\bĺ|[a-z][\u0370-\u0eff]|[\u0370-\u0eff][a-z]"
)


def guess_code_page(data: bytes) -> tuple[str, str] | None:
    """Return the likeliest code page and a word that shows it, or None if none fits."""
    from charset_normalizer import from_bytes

    # Columns of digits would drown the few words that tell code pages apart.
    words = re.findall(rb"[A-Za-z\x80-\xff][@-\xff]*", data[: 1 << 20])
    words = list(dict.fromkeys(word for word in words if not word.isascii()))[:2000]
    sample = b" ".join(words)
    matches = from_bytes(sample, cp_isolation=_LATIN + _OTHERS, threshold=0.5)
    chaos = {name: match.chaos for match in matches for name in match.could_be_from_charset}
    if not chaos or b"\0" in data:
        return None

    def oddness(encoding: str) -> tuple[int, float, int]:
        """Names are too short for the library alone: it lets any letter pass for any other."""
        text = sample.decode(encoding, "replace").lower()
        letters = re.sub(_PUNCTUATION, "", text)
        symbols = sum(not letter.isalpha() and letter != "\u0307" for letter in letters)
        latin = [letter for letter in letters if "LATIN" in unicodedata.name(letter, "")]
        foreign = min(sum(x not in alphabet for x in latin) for alphabet in _ALPHABETS.values())
        faults = 3 * symbols + foreign + len(_MISPLACED.findall(text))
        if encoding in _LATIN:
            return faults, min(chaos.get(page, 1) for page in _LATIN), _LATIN.index(encoding)
        return faults, chaos[encoding], len(_LATIN)

    encoding = min([*_LATIN, *chaos], key=oddness)
    return encoding, words[0].decode(encoding, "replace") if words else ""
