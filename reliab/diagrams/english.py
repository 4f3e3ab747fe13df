"""What the English words of a name or a label say about a question or an end state."""

import re
from typing import Literal, TypeAlias

Sense: TypeAlias = Literal["failure", "success", "circumstance", "unclear"]

_NEGATIONS = re.compile(r"no|not|never|cannot|without|unable")
_FAILURES = re.compile(r"fail(s|ed|ing|ures?)?|los[st]|late|(spurious|premature|inadvertent)(ly)?")
_GOOD_VERBS = re.compile(r"works|succeeds|survives|responds|operates|holds|recovers|detects")

# These count only as the last word, since `ignition system` and `working pump` name parts.
_GOOD_ENDS = re.compile(
    r"ok|okay|success(ful)?|working|runs|running|available|intact|healthy|detected|recovered|restored|isolated"
    r"|avoided|averted|prevented|cleared"
)
_FAULTS = re.compile(
    r"(leak|crack|block|jam|clog|plug|burst|stall|fault|error)(s|.?ed|age)?|(ruptur|seiz|damag|corrod|collaps)e[sd]?"
    r"|sticks|stuck|breaks?|broken|gives|misse[sd]|unavailable"
)
_HARMS = re.compile(r"fires?|harm|injur(y|ies)|(spill|flood|melt|spread|burn)(s|ed)?|(releas|escalat)(e[sd]?|ion)")
_CIRCUMSTANCES = re.compile(r"ign|ignit(ion|e|es|ed)|explo(sion|des?)|present|presence|occupied|occupancy|wind|night")
_STATES = re.compile(r"open|shut|on|up|ready|alive|good|fine|safe|free|held|\w{2,}[^e]ed")
_VERB = re.compile(r"\w{2,}[^isu]s|\w{2,}[^e]ed")  # or a plural, which cannot be told from one

_MILD = re.compile(r"safe|ok|okay|success|good|fine|no|none|minor|small|slight|contained|controlled|limited|recovered")
_SEVERE = re.compile(r"major|large|big|severe|catastroph\w+|disaster|fatal\w*|deaths?|melt\w*")


def sense_of(text: str) -> Sense | None:
    """What it means that `text` is true. None if it only names a thing, as `foam pump` does."""
    words = _words(text)
    last = words[-1:]
    if _has(last, _CIRCUMSTANCES):
        return "circumstance"
    if negations := [place for place, word in enumerate(words) if _NEGATIONS.fullmatch(word)]:
        denies_harm = _has(words[negations[0] :], _FAILURES) or _has(last, _FAULTS) or _has(last, _HARMS)
        return "unclear" if denies_harm or len(negations) > 1 else "failure"
    if _has(words, _FAILURES):
        return "unclear" if _has(last, _GOOD_ENDS) and "to" not in words else "failure"  # `failure detected`
    if _has(last, _FAULTS):
        return "unclear" if _has(words, _GOOD_VERBS) else "failure"
    if _has(words, _GOOD_VERBS) or _has(last, _GOOD_ENDS):
        return "success"
    is_code = text.isupper() and " " not in text  # such as `EPS-DGS`
    return "unclear" if not is_code and (_has(words[1:], _VERB) or _has(last, _STATES)) else None


def says_fails(text: str) -> bool:
    """Whether `text` says outright that something fails."""
    return sense_of(text) == "failure" and _has(_words(text), _FAILURES)


def severity_of(end_state: str) -> int:
    """1 for a name such as `small_fire`, 3 for one such as `core_melt`, and 2 for one that says neither."""
    words = _words(end_state)
    return 2 + _has(words, _SEVERE) - _has(words[:1], _MILD)


def _has(words: list[str], pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def _words(name: str) -> list[str]:
    """The words of a label, or of a name such as `alarm_works` or `AlarmWorks`, in small letters."""
    without_asides = re.sub(r"\(.*?\)", "", name)
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", without_asides)]
